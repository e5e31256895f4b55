// The force of a wall, from its table.

struct Place {
    int row;
    float share;
};

struct Modulation {
    float w, slope;
};

INLINE float felt_at(const Motion& m, Sight sight, Pair kick) { return sight.d + m.blur * dot(sight.n, kick); }

INLINE Place row_for(const Motion& m, float d) {
    const float place = (fminf(d, m.reach) - m.force_start) * m.per_force;
    const int row = clamp(place, 0, m.forces - 1);
    return {row, place - row};
}

INLINE float between(float below, float above, float share) { return below + share * (above - below); }

INLINE Modulation modulation(const Tables& tables, float t) {
    const int rows = tables.m.forces;
    const int row = clamp(t * rows, 0, rows - 1);
    const float below = tables.forces[row].w;
    const float above = tables.forces[row + 1].w;
    return {between(below, above, t * rows - row), (above - below) * rows * TURNS_PER_RADIAN};
}

INLINE Pair wall_force(const Tables& tables, float d, float t) {
    const Motion& m = tables.m;
    if (d >= m.reach) return {0, 0};
    const auto [row, share] = row_for(m, d);
    const ForceRow& below = tables.forces[row];
    const ForceRow& above = tables.forces[row + 1];
    const float normal = between(below.a, above.a, share);
    if (!m.ratchet) return {normal, 0};
    const auto [w, slope] = modulation(tables, t);
    return {normal + between(below.b, above.b, share) * w, between(below.c, above.c, share) * slope};
}
