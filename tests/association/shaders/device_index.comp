#version 460
#extension GL_EXT_device_group : require

layout(binding = 0) buffer Out { uint word; };

void main()
{
    word = 100 + gl_DeviceIndex;
}
