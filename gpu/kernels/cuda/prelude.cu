// What the structs of layout.py are made of.

typedef unsigned int Word;
typedef long long Sum;
#define INLINE __device__ __forceinline__

struct Pair {  // a vector, or a complex number
    float x, y;
};

struct Position {
    double x, y;
};
