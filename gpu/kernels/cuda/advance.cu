// The kernel's outline. Each thread keeps its own clock, and takes one step, long or short, in each pass of one flat
// loop. So a particle at a wall does not hold up its warp. This stands for advance.py, free_flight.py and near_wall.py.

constexpr float ROUNDED_DOWN = 1 - 0x1p-22f;

struct Swimmer {
    Particle particle;
    Stream stream;
    float clearance;
    double time_left;  // of the present free step; 0 between two
    Approach beside;   // valid while there is time left
};

INLINE void take_step(const Tables& tables, Tallies& tallies, Swimmer& swimmer) {
    const Parameters& p = tables.p;
    auto& [particle, stream, clearance, time_left, beside] = swimmer;
    const Noise noise = draw_noise(stream);
    const bool near = time_left > 0 || !(clearance > p.flight);
    float h = p.free_step;
    float images = 0;
    if (near) {
        if (WALL == FORCE || time_left == 0) beside = approach(tables, particle);
        if (time_left == 0) time_left = p.free_step;
        images = to_images(p, particle.z);
        h = choose_step(tables, beside.foot, beside.c, images, time_left);
        time_left = h == float(time_left) ? 0 : time_left - h;
    }

    const Flight flight = fly(p, particle, h, noise);  // for all of a warp's threads together

    if (!near) {
        particle = flight.end;
        clearance = (clearance - length(flight.move)) * ROUNDED_DOWN;
    } else if (WALL == FORCE) {
        const Pair move = in_force(tables, tallies, particle, beside.foot, flight);
        clearance = fminf(beside.foot.d - p.reach, images) - length(move);
    } else {
        const Contact contact = meet_wall(tables, beside, flight, stream);
        if (WALL == INFLOW && contact.hit) {
            time_left = p.free_step * uniform(next_word(stream));
            at_inflow(tables, tallies, particle, beside, flight, contact, stream);
        } else {
            at_hard_wall(tables, tallies, particle, beside, flight, contact);
        }
        if (time_left == 0) clearance = fminf(beside.foot.d, to_images(p, particle.z));
    }
}

// Its arrays are rows over the n particles, so that loads and stores coalesce.
struct State {
    double* position;
    Word* stream;
    float* clearance;
    int* status;
    int n;
};

INLINE Swimmer load(const State& state, int i) {
    const int n = state.n;
    const Position z = {state.position[i], state.position[n + i]};
    const Particle particle = {z, float(state.position[2 * n + i]), (state.status[i] & 1) == 1, state.status[i] >> 1};
    const Stream stream = {state.stream[i], state.stream[n + i], state.stream[2 * n + i], state.stream[3 * n + i]};
    return {particle, stream, state.clearance[i], 0, {}};
}

INLINE void store(const State& state, int i, const Swimmer& swimmer) {
    const int n = state.n;
    state.position[i] = swimmer.particle.z.x;
    state.position[n + i] = swimmer.particle.z.y;
    state.position[2 * n + i] = swimmer.particle.theta;
    state.stream[i] = swimmer.stream.a;
    state.stream[n + i] = swimmer.stream.b;
    state.stream[2 * n + i] = swimmer.stream.c;
    state.stream[3 * n + i] = swimmer.stream.d;
    state.clearance[i] = swimmer.clearance;
    state.status[i] = 2 * swimmer.particle.label + swimmer.particle.bound;
}

// The grid is (blocks in a group, groups). Asking for only three blocks at once lets every value stay in a register.
extern "C" __global__ void __launch_bounds__(THREADS, 3) advance_particles(
    const Parameters p, const Arc* arcs, const int* first, const int* candidates, const ForceRow* forces,
    const Word* thresholds, const Position* emitters,
    double* position, Word* stream, float* clearance, int* status, Sum* rows, const int* bounds,
    int n, Sum row_size, Sum start, Sum stop) {
    const int group = blockIdx.y;
    const int i = bounds[group] + blockIdx.x * THREADS + threadIdx.x;
    if (i >= bounds[group + 1]) return;
    const Tables tables = {p, arcs, first, candidates, forces, thresholds, emitters};
    const State state = {position, stream, clearance, status, n};
    Swimmer swimmer = load(state, i);
    Tallies tallies = {rows + group * row_size, start >= 0, swimmer.particle.label, epoch_of(start), WALL_START};

    int free_steps = 0;
    for (Sum tick = start; tick < stop;) {
        take_step(tables, tallies, swimmer);
        if (swimmer.time_left > 0 || ++free_steps < p.stride) continue;

        relabel(p, tallies, swimmer.particle);
        if (tallies.counting) count_particle(tables, tallies, swimmer.particle, swimmer.clearance);
        free_steps = 0;
        ++tick;
        tallies.counting = tick >= 0;
        switch_epoch(tallies, epoch_of(tick));
    }
    store(state, i, swimmer);
    flush(tallies);
}
