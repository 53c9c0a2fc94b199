#version 460
layout(local_size_x = 3) in;
struct Vertex { vec4 position, color; };
layout(binding = 0) writeonly buffer Particles { Vertex vertices[]; };

// One white triangle over the whole target.
void main()
{
    uint i = gl_GlobalInvocationID.x;
    vertices[i] = Vertex(vec4(i == 1 ? 3 : -1, i == 2 ? 3 : -1, 0, 1), vec4(1));
}
