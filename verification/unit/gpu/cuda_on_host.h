// Just enough of CUDA for g++ to build the kernel and run its threads one by one.
#include <cmath>
#define __global__
#define __device__
#define __forceinline__ inline
#define __launch_bounds__(threads, blocks)
#define __clzll __builtin_clzll
static thread_local struct { unsigned x, y; } blockIdx, threadIdx;
static void atomicAdd(unsigned long long* address, unsigned long long value) { *address += value; }
static void sincospif(float x, float* sine, float* cosine) { *sine = std::sin(M_PI * x), *cosine = std::cos(M_PI * x); }

// Calls a kernel as cuLaunchKernel does, with a pointer to each argument; first checks that their sizes are right.
template <class... Types>
int launch(void (*kernel)(Types...), const unsigned* shape, void** arguments, const long* sizes, long count) {
    long i = 0;
    if (count != sizeof...(Types) || !((sizes[i++] == sizeof(Types)) && ...)) return 1;
    struct Call {
        Call(void (*kernel)(Types...), Types... values) { kernel(values...); }
    };
    for (blockIdx.y = 0; blockIdx.y < shape[1]; ++blockIdx.y)
        for (blockIdx.x = 0; blockIdx.x < shape[0]; ++blockIdx.x)
            for (threadIdx.x = 0; threadIdx.x < shape[2]; ++threadIdx.x) i = 0, Call{kernel, *(Types*)arguments[i++]...};
    return 0;
}
