#version 450

layout(push_constant) uniform Placement {
    vec2 scale, offset;
    vec2 turn; // the cosine and the sine by which the texture is turned about the point that is checked
    float depth;
};
layout(location = 0) in vec2 position;
layout(location = 0) out vec2 uv;

void main()
{
    vec2 on_screen = position * scale + offset, centre = vec2(0.75, 0.25);
    gl_Position = vec4(2 * on_screen - 1, depth, 1);
    uv = mat2(turn.x, turn.y, -turn.y, turn.x) * (on_screen - centre) + centre;
}
