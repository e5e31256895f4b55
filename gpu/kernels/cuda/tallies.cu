// Adding to a group's row of tallies. Every particle adds to a few of them, and atomics on those would queue. So a thread
// keeps the sums for its present label, epoch and wall bin in registers, and adds them to the row only on a change.

struct Tallies {
    Sum* row;
    bool counting;
    int label, epoch, where;
    Sum body[BODY_SIZE], of_epoch[EPOCH_SIZE], pressure;
};

struct Push {
    Pair move;
    float normal;
    Position z;
};

INLINE int epoch_of(Sum tick) {
    const int doublings = tick < 0 ? 0 : 63 - __clzll(tick + 1);
    return EPOCH_START + doublings * EPOCH_SIZE;
}

INLINE Sum fixed(float value) { return llrintf(value * UNIT); }

INLINE void add(Tallies& tallies, int index, Sum value) {
    if (value) atomicAdd((unsigned long long*)tallies.row + index, (unsigned long long)value);
}

INLINE void add_to_epoch(Tallies& tallies, int index, Sum value) { tallies.of_epoch[index] += value; }
INLINE void add_to_body(Tallies& tallies, int index, float value) { tallies.body[index] += fixed(value); }

INLINE void add_pair_to_body(Tallies& tallies, int index, Pair value) {
    add_to_body(tallies, index, value.x);
    add_to_body(tallies, index + 1, value.y);
}

INLINE void switch_label(Tallies& tallies, int label) {
    if (label == tallies.label) return;
#pragma unroll
    for (int k = 0; k < BODY_SIZE; ++k) {
        add(tallies, tallies.label * BODY_SIZE + k, tallies.body[k]);
        tallies.body[k] = 0;
    }
    tallies.label = label;
}

INLINE void switch_epoch(Tallies& tallies, int epoch) {
    if (epoch == tallies.epoch) return;
#pragma unroll
    for (int k = 0; k < EPOCH_SIZE; ++k) {
        add(tallies, tallies.epoch + k, tallies.of_epoch[k]);
        tallies.of_epoch[k] = 0;
    }
    tallies.epoch = epoch;
}

INLINE void switch_wall_bin(Tallies& tallies, int where) {
    if (where == tallies.where) return;
    add(tallies, tallies.where + PRESSURE, tallies.pressure);
    tallies.pressure = 0;
    tallies.where = where;
}

INLINE void flush(Tallies& tallies) {
    switch_label(tallies, -1);
    switch_epoch(tallies, -1);
    switch_wall_bin(tallies, -1);
}

INLINE int wall_bin(const Tables& tables, float t, int arc) {
    const int wall = tables.arcs[arc < 0 ? 0 : arc].wall;
    const int slot = clamp(t * WALL_BINS, 0, WALL_BINS - 1);
    return WALL_START + (wall * WALL_BINS + slot) * WALL_SIZE;
}

INLINE void count_crossing(Tallies& tallies, int where, bool toward_wall) {
    add(tallies, where + CROSSINGS, toward_wall ? -1 : 1);
}

INLINE void count_push(const Tables& tables, Tallies& tallies, int where, const Push& push) {
    const Parameters& p = tables.p;
    const float per_time = 1 / p.free_step;
    add_pair_to_body(tallies, PUSH, -per_time * push.move);
    add_to_body(tallies, TORQUE, -cross(narrow(wrap(p, push.z)), push.move) * per_time / p.ring_end);
    switch_wall_bin(tallies, where);
    tallies.pressure += fixed(push.normal * per_time);
}
