// The CUDA kernel: one thread a particle. It mirrors _motion.py and _tally.py, where the methods are explained, and
// draws the same random words in the same order. _cuda.py puts the constants, structs and variant switches before it.
//
// Only positions are double. Each thread keeps its own clock and takes one step, long or short, for each pass of one
// flat loop, so a particle at a wall does not hold up its warp. Sums that every particle adds to stay in registers.

typedef unsigned int u32;
typedef long long i64;
constexpr float PI = 3.14159265358979f;
#define INLINE __device__ __forceinline__

struct Pair {  // a vector, or a complex number
    float x, y;
};
INLINE Pair operator+(Pair a, Pair b) { return {a.x + b.x, a.y + b.y}; }
INLINE Pair operator-(Pair a, Pair b) { return {a.x - b.x, a.y - b.y}; }
INLINE Pair operator+(float a, Pair b) { return {a + b.x, b.y}; }
INLINE Pair operator*(float a, Pair b) { return {a * b.x, a * b.y}; }
INLINE Pair operator*(Pair a, Pair b) { return {a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x}; }
INLINE float dot(Pair a, Pair b) { return a.x * b.x + a.y * b.y; }
INLINE float cross(Pair a, Pair b) { return a.x * b.y - a.y * b.x; }
INLINE i64 fixed(float value) { return llrintf(value * UNIT); }
INLINE float clamp(float value, float low, float high) { return fminf(fmaxf(value, low), high); }
INLINE float wrap_angle(float theta) { return theta - 2 * PI * rintf(theta * (0.5f / PI)); }
INLINE float uniform(u32 word) { return (float(word >> 1) + 0.5f) * 0x1p-31f; }

INLINE Pair cos_sin(float half_turns) {
    Pair e;
    sincospif(half_turns, &e.y, &e.x);
    return e;
}
INLINE Pair heading(float theta) { return cos_sin(theta * (1 / PI)); }

struct Stream {
    u32 a, b, c, d;

    INLINE u32 next() {
        const u32 sum = a + d, word = (sum << 7 | sum >> 25) + a, shifted = b << 9;
        c ^= a, d ^= b, b ^= c, a ^= d, c ^= shifted, d = d << 11 | d >> 21;
        return word;
    }
    INLINE Pair normals() {
        const float radius = sqrtf(fmaxf(-2 * logf(uniform(next())), 0));
        return radius * cos_sin(float(int(next())) * 0x1p-31f);
    }
};

struct Foot {
    float d;
    Pair n;
    float t;
    int arc;
};

// One group's tallies. Sums for the particle's present label, epoch and wall bin are added to them only on a change.
struct Tallies {
    i64* row;
    i64 body[BODY_SIZE], epoch_sums[EPOCH_SIZE], pressure;
    int label, epoch, slot;

    INLINE void add(int index, i64 value) {
        if (value) atomicAdd((unsigned long long*)row + index, (unsigned long long)value);
    }
    INLINE void add_pair(int index, Pair value) { body[index] += fixed(value.x), body[index + 1] += fixed(value.y); }
    INLINE void set_label(int next) {
        if (next == label) return;
#pragma unroll
        for (int k = 0; k < BODY_SIZE; ++k) add(label * BODY_SIZE + k, body[k]), body[k] = 0;
        label = next;
    }
    INLINE void set_epoch(int next) {
        if (next == epoch) return;
#pragma unroll
        for (int k = 0; k < EPOCH_SIZE; ++k) add(epoch + k, epoch_sums[k]), epoch_sums[k] = 0;
        epoch = next;
    }
    INLINE void set_slot(int next) {
        if (next != slot) add(slot + PRESSURE, pressure), pressure = 0, slot = next;
    }
};

struct World {
    const Parameters& p;
    const Arc* __restrict__ arcs;
    const int *__restrict__ first, *__restrict__ candidates;
    const float* __restrict__ forces;
    const u32* __restrict__ thresholds;
    const double* __restrict__ emitters;

    INLINE void wrap(double& x, double& y) const {
        x -= p.box_x * rint(x * p.per_box_x), y -= p.box_y * rint(y * p.per_box_y);
    }
    INLINE Pair wrapped(double x, double y) const {
        wrap(x, y);
        return {float(x), float(y)};
    }

    INLINE Foot locate(double x, double y) const {
        wrap(x, y);
        const Pair z = {float(x), float(y)}, out = {fmaxf(fabsf(z.x) - p.half_x, 0), fmaxf(fabsf(z.y) - p.half_y, 0)};
        if (!p.enclosed && out.x + out.y > 0) return {p.margin + sqrtf(dot(out, out)), {0, 0}, 0, -1};
        const int column = clamp((z.x + p.half_x) * p.per_grid_x, 0, p.grid - 1);
        const int cell = int(clamp((z.y + p.half_y) * p.per_grid_y, 0, p.grid - 1)) * p.grid + column;
        Foot best = {1e30f, {1, 0}, 0, 0};
        for (int k = first[cell], stop = first[cell + 1]; k < stop; ++k) {
            const Arc& arc = arcs[candidates[k]];
            const Pair q = {float(x - arc.ax), float(y - arc.ay)}, n = {arc.tay, -arc.tax};
            // Explicit rounding, so that neighbours agree on which side of their shared end a point lies.
            const float after = fmaf(q.x, arc.tax, q.y * arc.tay);
            const float before = fmaf(float(x - arc.bx), arc.tbx, float(y - arc.by) * arc.tby);
            if (after < 0 || before > 0) continue;
            const Pair m = n + arc.curvature * q;
            const float norm = hypotf(m.x, m.y), d = (2 * dot(q, n) + arc.curvature * dot(q, q)) / (1 + norm);
            if (fabsf(d) < fabsf(best.d))
                best = {d, norm > 0 ? (1 / norm) * m : n, arc.t + arc.dt * after / (after - before + 1e-30f), candidates[k]};
        }
        return best;
    }

    INLINE Pair wall_force(const Foot& at) const {
        if (at.d >= p.reach) return {0, 0};
        float s = (at.d - p.force_start) * p.per_force;
        const int i = clamp(s, 0, p.forces - 1);
        const float* a = forces + 5 * i;
        s -= i;
        Pair local = {a[0] + s * (a[5] - a[0]), 0};
        if (p.ratchet) {
            const int k = clamp(at.t * p.forces, 0, p.forces - 1);
            const float w = forces[5 * k + 3], rise = forces[5 * k + 8] - w;
            local.x += (a[1] + s * (a[6] - a[1])) * (w + (at.t * p.forces - k) * rise);
            local.y = (a[2] + s * (a[7] - a[2])) * rise * p.forces * (0.5f / PI);
        }
        return local * at.n;
    }

    INLINE int wall_bin(float t, int arc) const {
        const int slot = clamp(t * WALL_BINS, 0, WALL_BINS - 1);
        return WALL_START + (arcs[arc < 0 ? 0 : arc].wall * WALL_BINS + slot) * WALL_SIZE;
    }

    INLINE float time_for(float distance) const {
        if (!THERMAL) return distance;
        const float noise = SPREAD * sqrtf(0.5f * p.thermal), root = distance / (noise + sqrtf(noise * noise + distance));
        return root * root;
    }

    INLINE float to_images(double x, double y) const {
        const Pair z = wrapped(x, y);
        return p.box_x != 0 ? p.image_gap + 0.5f * float(p.box_x) - fmaxf(fabsf(z.x), fabsf(z.y)) : 1e30f;
    }

    INLINE float choose_step(const Foot& at, float c, float images, float rest) const {
        const float gap = fmaxf(at.d - p.reach, 0), root = sqrtf(gap);
        float h = fmaxf(p.step, time_for(gap));
        if (EULER) h = gap > p.flight ? rest : p.step;
        else if (WALL == FORCE)
            h = fmaxf(h, p.step * forces[5 * int(clamp((at.d - p.force_start) * p.per_force, 0, p.forces)) + 4]);
        else h = fmaxf(h, fmaxf(p.turning * c * c, p.approach * root * sqrtf(root)));
        h = fminf(h, time_for(fminf(gap + (at.arc >= 0 ? arcs[at.arc].limit : 0), images)));
        return h >= rest * (1 - 1e-5f) ? rest : h;
    }

    INLINE float emit(Stream& stream, double& x, double& y) const {
        const u32 drawn = stream.next(), word = drawn < 0xFFFFFFFEu ? drawn : 0xFFFFFFFEu;
        int low = 0;
        for (int high = p.emitters - 1; low < high;) {
            const int middle = (low + high) >> 1;
            if (thresholds[middle] > word) high = middle;
            else low = middle + 1;
        }
        const int place = low / EMISSION_HEADINGS, slot = low % EMISSION_HEADINGS;
        const double *a = emitters + 2 * (place + place / p.emission_bins), share = uniform(stream.next());
        x = a[0] + share * (a[2] - a[0]), y = a[1] + share * (a[3] - a[1]);
        const float below = -cos_sin(float(slot) / EMISSION_HEADINGS).x;
        const float above = -cos_sin(float(slot + 1) / EMISSION_HEADINGS).x;
        return asinf(fminf(below + uniform(stream.next()) * (above - below), 1));
    }

    INLINE void record_push(Tallies& sums, double x, double y, Pair push, float normal, int slot) const {
        const float per_time = 1 / p.free_step;
        sums.add_pair(PUSH, -per_time * push);
        sums.body[PUSH + 2] -= fixed(cross(wrapped(x, y), push) * per_time / p.ring_end);
        sums.set_slot(slot);
        sums.pressure += fixed(normal * per_time);
    }

    INLINE void ring(Tallies& sums, Pair z, Pair e) const {
        const float r = p.cells_kind == SLAB ? z.x : sqrtf(dot(z, z)), thermal = THERMAL ? p.thermal : 0;
        if (r <= p.ring_start || r >= p.ring_end) return;
        const float per_width = 1 / (p.ring_end - p.ring_start), per_r = 1 / r, s = (r - p.ring_start) * per_width;
        const float slope = 6 * s * (1 - s), bend = 6 * (1 - 2 * s) * per_width * thermal;
        if (p.cells_kind == SLAB) {
            sums.body[CONSTANT] += fixed(slope * (e.x * e.x + thermal) + bend * e.x);
            return;
        }
        const Pair inverse = per_r * per_r * Pair{z.x, -z.y}, w = -1 * e * inverse;
        const Pair gradient = 2 * thermal * slope * per_r * z;
        const float value = slope * (thermal * per_r - w.x * r) + bend;
        Pair term = w, exp = 1 + w;
        float log = -w.x;
        for (int m = 2; m < p.terms; ++m) {
            const float per_m = 1.0f / m;
            term = per_m * term * w, exp = exp + term, log -= term.x * per_m;
        }
        sums.body[CONSTANT] += fixed(p.ring_end * (value * log + thermal * slope * (2 * exp.x - 1) * per_r));
        if (p.cells_kind == POLAR) return;
        const Pair near = p.ring_start * inverse, inward = -1 * gradient * inverse;
        const float far = 1 / p.ring_end;
        sums.body[MONOPOLE] += fixed(value);
        sums.add_pair(OUTGOING, far * (value * (z + e) + gradient));
        sums.add_pair(OUTGOING + 2, far * far * (value * (z * z + 2 * z * e + 0.5f * e * e) + 2 * gradient * (z + e)));
        sums.add_pair(INCOMING, (value + inward * (1 + w)) * exp * near);
        sums.add_pair(INCOMING + 2, (value * (1 + w) + inward * (2 + w * (4 + w))) * exp * near * near);
    }

    INLINE void tally(Tallies& sums, double x, double y, float theta, bool bound, float clearance) const {
        Pair z = wrapped(x, y), velocity = heading(theta);
        const Pair e = velocity;
        if ((WALL == FORCE && clearance <= 0) || bound) {
            const Foot at = locate(x, y);
            if (WALL != FORCE || at.d < p.reach) {
                sums.add(wall_bin(at.t, at.arc) + COUNT, 1);
                sums.epoch_sums[AT_WALL] += 1;
                if (WALL != FORCE) return;
                velocity = velocity + wall_force(at);
            }
        }
        if (WALL != INFLOW || !p.enclosed) ring(sums, z, e);
        sums.epoch_sums[SLOW_MODE] += fixed((p.cells_kind == SLAB ? z.x * z.x : dot(z, z)) * p.slow);
        if (p.cells_kind == POLAR) {
            const float r = sqrtf(dot(z, z)), alpha = atan2f(z.y, z.x);
            velocity = (1 / fmaxf(r, 1e-30f)) * velocity * Pair{z.x, -z.y};
            z = {r, alpha + 2 * PI * (alpha < 0)}, theta -= alpha;
        }
        const float column = (z.x - p.cell_x) * p.per_cell_x, turns = theta * (0.5f / PI);
        if (column < 0 || column >= p.columns) return;
        const int line = clamp((z.y - p.cell_y) * p.per_cell_y, 0, p.rows - 1);
        const int start = CELL_START + (line * p.columns + int(column)) * (CELL_HEADINGS + p.headings);
        sums.add(start, fixed(velocity.x)), sums.add(start + 1, fixed(velocity.y));
        sums.add(start + CELL_HEADINGS + int(fminf((turns - floorf(turns)) * p.headings, p.headings - 1)), 1);
    }
};

INLINE Pair swim(float theta, float h, float spread, Pair g) {
    if (EULER) return h * heading(theta);
    const float q = h * (g.x * g.x * (1.0f / 12) + g.y * g.y * (1.0f / 60) + 1.0f / 15);
    return h / (1 + q * (1 + 0.743f * q)) * heading(theta + 0.5f * spread * g.x + 0.288675135f * spread * g.y);
}

INLINE int epoch_of(i64 tick) { return EPOCH_START + (tick < 0 ? 0 : 63 - __clzll(tick + 1)) * EPOCH_SIZE; }

// The grid is (blocks in a group, groups). The state's arrays are rows over particles, so loads and stores coalesce.
extern "C" __global__ void __launch_bounds__(THREADS) advance_particles(
    const Parameters p, const Arc* arcs, const int* first, const int* candidates, const float* forces,
    const u32* thresholds, const double* emitters, double* position, u32* streams, float* clearances, int* statuses,
    i64* tallies, const int* bounds, int n, i64 row_size, i64 tick, i64 stop) {
    const int i = bounds[blockIdx.y] + blockIdx.x * THREADS + threadIdx.x;
    if (i >= bounds[blockIdx.y + 1]) return;
    const World world = {p, arcs, first, candidates, forces, thresholds, emitters};
    double x = position[i], y = position[n + i], rest = 0;  // rest: what is left of the present free step
    float theta = position[2 * n + i], clearance = clearances[i];
    Stream stream = {streams[i], streams[n + i], streams[2 * n + i], streams[3 * n + i]};
    bool bound = statuses[i] & BOUND;
    Tallies sums = {tallies + blockIdx.y * row_size, {}, {}, 0, statuses[i] >> 1, epoch_of(tick), WALL_START};
    Foot at = {};

    for (int steps = 0; tick < stop;) {
        const Pair g = stream.normals(), noise = THERMAL ? stream.normals() : Pair{0, 0};
        const bool tallying = tick >= 0, near = rest > 0 || !(clearance > p.flight);
        float h = p.free_step, c = 0, images = 0;
        if (near) {
            if (rest == 0) at = world.locate(x, y), rest = p.free_step;
            images = world.to_images(x, y);
            if (WALL != FORCE) c = dot(heading(theta), at.n);
            h = world.choose_step(at, c, images, rest);
            rest = h == float(rest) ? 0 : rest - h;
        }
        const float spread = sqrtf(2 * h);
        Pair move = swim(theta, h, spread, g);
        if (THERMAL) move = move + sqrtf(2 * p.thermal * h) * noise;
        theta = wrap_angle(theta + spread * g.x);

        if (!near) {
            x += move.x, y += move.y;
            clearance = (clearance - sqrtf(dot(move, move))) * (1 - 0x1p-22f);
        } else if (WALL == FORCE) {
            if ((at.d < p.reach) != bound) {
                bound = !bound;
                if (tallying) sums.add(world.wall_bin(at.t, at.arc) + CROSSINGS, bound ? -1 : 1);
            }
            Pair force = world.wall_force(at);
            if (!EULER && at.d - p.reach < fabsf(move.x) + fabsf(move.y)) {
                const Pair guess = move + h * force;
                force = 0.5f * (force + world.wall_force(world.locate(x + guess.x, y + guess.y)));
            }
            move = move + h * force;
            if (tallying && (force.x != 0 || force.y != 0))
                world.record_push(sums, x + 0.5f * move.x, y + 0.5f * move.y, h * force, h * dot(force, at.n),
                                  world.wall_bin(at.t, at.arc));
            x += move.x, y += move.y;
            clearance = fminf(at.d - p.reach, images) - sqrtf(dot(move, move));
            if (rest > 0) at = world.locate(x, y);
        } else {
            const float start = fmaxf(at.d, 0);
            const Pair before = at.n;
            x += move.x, y += move.y;
            at = world.locate(x, y);
            const float c_end = dot(heading(theta), at.n), rise = at.d - start;
            float lowest = at.d;
            if (THERMAL)
                lowest = 0.5f * (start + at.d - sqrtf(rise * rise - 4 * p.thermal * h * logf(uniform(stream.next()))));
            else if (!EULER && c < 0 && c_end > 0)
                lowest -= 0.5f * h * c_end * c_end / (c_end - c);
            const bool hit = lowest < 0 && at.arc >= 0;
            const bool held = hit && !THERMAL && (WALL == INFLOW || EULER || c_end < -p.grazing);
            const float late = hit ? -lowest / (start - lowest) : 0;
            if (tallying && held != bound) {
                const Foot crossed = world.locate(x - late * move.x, y - late * move.y);
                sums.add(world.wall_bin(crossed.t, crossed.arc) + CROSSINGS, held ? -1 : 1);
            }
            bound = held && WALL != INFLOW;
            if (hit && WALL == INFLOW) {
                rest = p.free_step * uniform(stream.next());
                const float phi = world.emit(stream, x, y);
                at = world.locate(x, y);
                x -= at.d * at.n.x, y -= at.d * at.n.y, at.d = 0;
                theta = wrap_angle(atan2f(at.n.y, at.n.x) + phi);
                sums.set_label(SECTORS);
                if (tallying) sums.add(world.wall_bin(at.t, at.arc) + CROSSINGS, 1), sums.epoch_sums[AT_WALL] += 1;
            } else if (hit) {
                const Arc& arc = arcs[at.arc];
                const bool curved = !EULER && arc.curvature != 0 && !arc.corner && dot(before, at.n) > 0.8f;
                const Pair push = -lowest * Pair{1, curved ? -0.5f * late * cross(before, at.n) : 0} * at.n;
                x += push.x, y += push.y, at.d -= lowest;
                if (tallying) {
                    const Pair back = 0.5f * late * (move + push);
                    const float t = at.t - cross(at.n, back) * arc.rate;
                    world.record_push(sums, x - back.x, y - back.y, push, -lowest, world.wall_bin(t - floorf(t), at.arc));
                }
            }
            if (rest == 0) clearance = fminf(at.d, world.to_images(x, y));
        }

        if (rest > 0 || ++steps < p.stride) continue;
        const Pair z = world.wrapped(x, y);
        if (p.cells_kind == BOX && dot(z, z) > p.ring_end * p.ring_end)
            sums.set_label(4 * (z.y < 0) + 2 * (z.x < 0) + (fabsf(z.y) > fabsf(z.x)));
        if (tallying) world.tally(sums, x, y, theta, bound, clearance);
        steps = 0, sums.set_epoch(epoch_of(++tick));
    }

    position[i] = x, position[n + i] = y, position[2 * n + i] = theta;
    streams[i] = stream.a, streams[n + i] = stream.b, streams[2 * n + i] = stream.c, streams[3 * n + i] = stream.d;
    clearances[i] = clearance, statuses[i] = sums.label << 1 | bound;
    sums.set_label(-1), sums.set_epoch(-1), sums.set_slot(-1);
}
