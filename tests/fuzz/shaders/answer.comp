#version 460
layout(constant_id = 0) const uint ANSWER = 0;
layout(binding = 0) buffer Result { uint result; };

void main()
{
    result = ANSWER;
}
