// Just enough of CUDA for g++ to build the kernel. Its threads run one by one, each as a warp of its own; or, with
// -DWARP=32, in turns from one vote to the next, as a warp's do.
#include <ucontext.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>
#define __global__
#define __device__
#define __forceinline__ inline
#define __launch_bounds__(threads, blocks)
#define __clzll __builtin_clzll
#define __popc __builtin_popcount
#ifndef WARP
#define WARP 1
#endif
using std::max, std::min;

template <class Number>
Number atomicAdd(Number* address, Number value) {
    return (*address += value) - value;
}

static void sincospif(float x, float* sine, float* cosine) { *sine = std::sin(M_PI * x), *cosine = std::cos(M_PI * x); }

static thread_local struct {
    ucontext_t scheduler, lanes[WARP];
    std::function<void()> body;
    unsigned lane, voters, votes, result;
} warp;

extern "C" {
long ballots, ayes;  // over all launches
}

static unsigned __ballot_sync(unsigned, bool aye) {
    if (WARP == 1) return aye;
    warp.voters += 1;
    warp.votes |= unsigned(aye) << warp.lane;
    swapcontext(&warp.lanes[warp.lane], &warp.scheduler);
    return warp.result;
}

// Returns whether all the lanes came to every vote. On a GPU anything else would hang.
static bool run_a_warp() {
    if (WARP == 1) return warp.body(), true;
    std::vector<std::vector<char>> stacks(WARP, std::vector<char>(1 << 16));
    for (int lane = 0; lane < WARP; ++lane) {
        getcontext(&warp.lanes[lane]);
        warp.lanes[lane].uc_stack = {stacks[lane].data(), 0, stacks[lane].size()};
        warp.lanes[lane].uc_link = &warp.scheduler;
        makecontext(&warp.lanes[lane], [] { warp.body(); }, 0);
    }
    while (true) {
        warp.voters = warp.votes = 0;
        for (warp.lane = 0; warp.lane < WARP; ++warp.lane) swapcontext(&warp.scheduler, &warp.lanes[warp.lane]);
        if (warp.voters < WARP) return warp.voters == 0;
        warp.result = warp.votes;
        ballots += WARP;
        ayes += __popc(warp.votes);
    }
}

// Calls a kernel as cuLaunchKernel does, with a pointer to each argument; first checks that their sizes are right.
template <class... Types>
int launch(void (*kernel)(Types...), const unsigned* shape, void** arguments, const long* sizes, long count) {
    long i = 0;
    if (count != sizeof...(Types) || !((sizes[i++] == sizeof(Types)) && ...)) return 1;
    struct Call {
        Call(void (*kernel)(Types...), Types... values) { kernel(values...); }
    };
    warp.body = [&] {
        long k = 0;
        Call{kernel, *(Types*)arguments[k++]...};
    };
    for (unsigned thread = 0; thread < shape[0] * shape[1] * shape[2]; thread += WARP)
        if (!run_a_warp()) return 2;
    return 0;
}
