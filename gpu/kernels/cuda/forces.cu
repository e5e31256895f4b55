// The force of a wall, from its table.

struct Modulation {
    float w, slope;
};

INLINE Modulation modulation(const Tables& tables, float t) {
    const int rows = tables.p.forces;
    const int row = clamp(t * rows, 0, rows - 1);
    const float w = tables.forces[row].w;
    const float rise = tables.forces[row + 1].w - w;
    return {w + (t * rows - row) * rise, rise * rows * TURNS_PER_RADIAN};
}

INLINE Pair wall_force(const Tables& tables, const Foot& foot) {
    const Parameters& p = tables.p;
    if (foot.d >= p.reach) return {0, 0};
    const float place = (foot.d - p.force_start) * p.per_force;
    const int row = clamp(place, 0, p.forces - 1);
    const float share = place - row;
    const ForceRow& below = tables.forces[row];
    const ForceRow& above = tables.forces[row + 1];
    float normal = below.a + share * (above.a - below.a);
    float sideways = 0;
    if (p.ratchet) {
        const Modulation here = modulation(tables, foot.t);
        normal += (below.b + share * (above.b - below.b)) * here.w;
        sideways = (below.c + share * (above.c - below.c)) * here.slope;
    }
    return Pair{normal, sideways} * foot.n;
}
