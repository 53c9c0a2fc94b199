"""Random compute shaders, each written twice: as GLSL, and as Python that runs one invocation at a time.

Values are mixed from constants, the workgroup's id, the invocation's id and memory, so that uniform, linear and
varying ones meet in every kind of control flow.
"""

import random

INPUT_WORDS = 256
RESULTS = 6
VARIABLES = [f"v{i}" for i in range(RESULTS)]
GROUP_SIZES = [(64, 1), (32, 2), (8, 6), (7, 5), (16, 3), (3, 1)]


class Program:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.width, self.height = self.random.choice(GROUP_SIZES)
        self.size = self.width * self.height
        self.glsl_lines, self.python_lines = [], []
        self.counters, self.serial, self.callable = [], 0, 0
        for function in range(2):
            self.function(f"uint f{function}(uint a, inout uint b)", f"f{function}(a, b)", "a + 1u, b * 3u", False)
            self.callable += 1
        self.function("uint body(inout uint b)", "body(b)", "x, index", True)

    def emit(self, depth, glsl, python):
        self.glsl_lines.append("    " * depth + glsl)
        self.python_lines.append("    " * depth + python)

    def expression(self, depth=2):
        """The same text in both languages, but for the suffix of literals and the wrapping."""
        choose, between = self.random.choice, self.random.randint
        if depth == 0 or between(0, 4) == 0:
            return choose([*VARIABLES, *self.counters * 2, "x", "y", "index", "group", f"{between(0, 40)}u"])
        a, b = self.expression(depth - 1), self.expression(depth - 1)
        return choose(
            [
                *(f"wrap({a} {operator} {b})" for operator in "++-*^&"),
                f"wrap({a} * {between(0, 5)}u)",
                f"wrap({a} << {between(0, 5)}u)",
                f"({a} >> {between(0, 6)}u)",
                f"({a} & {choose([7, 15, 31, 48])}u)",
                f"({a} % {choose([3, 16, 32])}u)",
                f"divide({a}, {b} | 1u)",
                f"load(({a} & 1023u))",
                f"load(wrap(index * {between(1, 5)}u + {between(0, 90)}u))",
                f"local[{a} % 4u]",
            ]
        )

    def condition(self):
        return f"({self.expression(1)} % {self.random.randint(2, 5)}u) {self.random.choice(['==', '!=', '>'])} 1u"

    def block(self, depth, jumps, is_uniform=False):
        for _ in range(self.random.randint(1, 3 if depth > 1 else 7)):
            kinds = [self.assign] * 3 + [self.leave] * bool(jumps) + [self.call] * bool(self.callable)
            kinds += [self.branch, self.branch, self.loop, self.switch] * (depth < 4 and self.budget > 0)
            kinds += [self.exchange, self.uniform_loop] * (is_uniform and depth < 3)
            self.budget -= 1
            self.random.choice(kinds)(depth, jumps)

    def assign(self, depth, jumps):
        target = self.random.choice([*VARIABLES, *VARIABLES, f"local[{self.expression(1)} % 4u]"])
        text = f"{target} = {self.expression()}"
        self.emit(depth, text + ";", text)

    def call(self, depth, jumps):
        result, changed = self.random.sample(VARIABLES, 2)
        call = f"f{self.random.randrange(self.callable)}({self.expression(1)}, {changed})"
        self.emit(depth, f"{result} = {call};", f"{result}, {changed} = {call}")

    def leave(self, depth, jumps):
        jump, condition, value = self.random.choice(jumps), self.condition(), self.expression(1)
        glsl, python = (f"return {value}", f"return {value}, b") if jump == "return" else (jump, jump)
        self.emit(depth, f"if ({condition}) {glsl};", f"if {condition}: {python}")

    def branch(self, depth, jumps):
        condition = self.condition()
        self.emit(depth, f"if ({condition}) {{", f"if {condition}:")
        self.block(depth + 1, jumps)
        if self.random.random() < 0.5:
            self.emit(depth, "} else {", "else:")
            self.block(depth + 1, jumps)
        self.emit(depth, "}", "")

    def counted(self, depth, trips, jumps, is_uniform):
        self.serial += 1
        i = f"i{self.serial}"
        self.emit(depth, f"for (uint {i} = 0u, n{i} = {trips}; {i} < n{i}; {i}++) {{", f"for {i} in range({trips}):")
        self.counters.append(i)
        self.block(depth + 1, jumps, is_uniform)
        self.counters.pop()
        self.emit(depth, "}", "")

    def loop(self, depth, jumps):
        self.counted(depth, f"{self.expression(1)} % 5u", sorted({*jumps, "break", "continue"}), False)

    def uniform_loop(self, depth, jumps):
        self.counted(depth, "group + 1u", [], True)

    def switch(self, depth, jumps):
        self.serial += 1
        selector, case = f"{self.expression(1)} % 4u", f"case{self.serial}"
        self.emit(depth, f"switch ({selector}) {{", f"{case} = {selector}")
        for label in range(3):
            self.emit(depth, f"case {label}u:", f"if {case} == {label}:")
            self.block(depth + 1, [jump for jump in jumps if jump != "break"])
            falls_through = label < 2 and self.random.random() < 0.3
            self.emit(depth + 1, *(("", f"{case} += 1") if falls_through else ("break;", "pass")))
        self.emit(depth, "}", "")

    def exchange(self, depth, jumps):
        put = f"board[index] = {self.expression(1)}"
        take = f"{self.random.choice(VARIABLES)} = board[{self.expression(1)} % {self.size}u]"
        self.emit(depth, f"{put}; barrier(); {take}; barrier();", f"{put}; yield; {take}; yield")

    def function(self, glsl_head, python_head, firsts, is_main):
        self.budget = 30 if is_main else 4  # statements, after which none nests further
        values = [*firsts.split(", "), "group", "7u", "y", "load(index)"]
        self.emit(0, glsl_head + " {", f"def {python_head}:")
        for name, value in zip(VARIABLES, values, strict=True):
            self.emit(1, f"uint {name} = {value};", f"{name} = wrap({value})")
        self.emit(1, "uint local[4] = uint[](1u, 2u, 3u, 4u);", "local = [1, 2, 3, 4]")
        self.block(1, [] if is_main else ["return"], is_main)
        for i, name in enumerate(VARIABLES if is_main else []):
            text = f"results[(group * {self.size}u + index) * {RESULTS}u + {i}u] = {name}"
            self.emit(1, text + ";", text)
        self.emit(1, "b = v1; return v0 ^ v2; }", "yield" if is_main else "return v0 ^ v2, v1")

    def glsl(self):
        return "\n".join(
            [
                "#version 450",
                f"layout(local_size_x = {self.width}, local_size_y = {self.height}) in;",
                "layout(binding = 0) buffer In { uint inputs[]; };",
                "layout(binding = 1) buffer Out { uint results[]; };",
                f"shared uint board[{self.size}];",
                "#define wrap(value) (value)\n#define load(at) inputs[at]\n#define divide(a, b) ((a) / (b))",
                "#define group gl_WorkGroupID[0]\n#define index gl_LocalInvocationIndex",
                "#define x gl_LocalInvocationID[0]\n#define y gl_LocalInvocationID[1]",
                *self.glsl_lines,
                "void main() { uint unused = 0u; body(unused); }",
            ]
        )

    def evaluate(self, groups, inputs):
        text = "\n".join(self.python_lines)
        for digit in "0123456789":
            text = text.replace(f"{digit}u", digit)
        code, results = compile(text, "program", "exec"), [0] * (groups * self.size * RESULTS)
        for group in range(groups):
            shared = {
                "wrap": lambda value: value & 0xFFFFFFFF,
                "divide": lambda a, b: a // b,
                "load": lambda at: inputs[at] if at < len(inputs) else 0,
                "board": [0] * self.size,
                "results": results,
                "group": group,
            }
            invocations = []
            for index in range(self.size):
                names = shared | {"index": index, "x": index % self.width, "y": index // self.width}
                exec(code, names)
                invocations.append(names["body"](0))
            for _ in zip(*invocations, strict=True):  # from barrier to barrier
                pass
        return results
