#version 460
layout(local_size_x = 40) in;
layout(constant_id = 0) const uint WAY = 0;
layout(binding = 0) coherent buffer Data { uint zero, sum; };

void main()
{
    uint x = zero + gl_LocalInvocationIndex;
    if (WAY == 0) {
        while (true) {}
    } else if (WAY == 1) {
        while (x == 33 && atomicOr(zero, 0) == 0) {}
    } else if (WAY == 2) {
        do barrier(); while (zero == 0);
    } else if (WAY == 3) {
        for (uint i = 1; i != 10; i += 2) x = x * x + i;
    } else if (WAY == 4) {
        for (int i = 0; i < 2000; i++) for (int j = 0; j < 2000; j++)
            for (int k = 0; k < 2000; k++) for (int l = 0; l < 2000; l++) x = x * x + 1;
    } else if (WAY == 5) {
        for (int i = 0; i < 4; i++) i -= int(zero == 0);
    } else {
        for (uint i = zero; i < 5000; i++) x = x * x + i;
    }
    if (x == 0xffffffff)
        sum = x;
}
