// Where a point is: in the periodic box, and beside the nearest wall.

constexpr float FAR = 1e30f;

struct Tables {
    const Parameters& p;
    const Arc* __restrict__ arcs;
    const int* __restrict__ first;
    const int* __restrict__ candidates;
    const ForceRow* __restrict__ forces;
    const Word* __restrict__ thresholds;
    const Position* __restrict__ emitters;
};

struct Foot {
    float d;
    Pair n;
    float t;
    int arc;
};

INLINE Position wrap(const Parameters& p, Position z) {
    return {z.x - p.box_x * rint(z.x * p.per_box_x), z.y - p.box_y * rint(z.y * p.per_box_y)};
}

INLINE float to_images(const Parameters& p, Position position) {
    const Pair z = narrow(wrap(p, position));
    return p.box_x != 0 ? p.image_gap + 0.5f * float(p.box_x) - fmaxf(fabsf(z.x), fabsf(z.y)) : FAR;
}

INLINE Foot nearer_side(const Tables& tables, double x) {
    const float to_left = x;
    const float to_right = tables.arcs[1].a.x - x;
    if (fabsf(to_left) <= fabsf(to_right)) return {to_left, {1, 0}, 0, 0};
    return {to_right, {-1, 0}, 0, 1};
}

INLINE int search_cell(const Parameters& p, Pair z) {
    const int column = clamp((z.x + p.half_x) * p.per_grid_x, 0, p.grid - 1);
    const int row = clamp((z.y + p.half_y) * p.per_grid_y, 0, p.grid - 1);
    return row * p.grid + column;
}

// Always fused, so that neighbouring arcs agree on which side of their shared end a point lies.
INLINE float along(Pair offset, Pair tangent) { return fmaf(offset.x, tangent.x, offset.y * tangent.y); }

INLINE Foot nearest_arc(const Tables& tables, int cell, Position z) {
    Foot best = {FAR, {1, 0}, 0, 0};
    for (int k = tables.first[cell], stop = tables.first[cell + 1]; k < stop; ++k) {
        const int index = tables.candidates[k];
        const Arc& arc = tables.arcs[index];
        const Pair q = z - arc.a;
        const float past_start = along(q, arc.ta);
        const float past_end = along(z - arc.b, arc.tb);
        if (past_start < 0 || past_end > 0) continue;

        const Pair normal_at_start = {arc.ta.y, -arc.ta.x};
        const Pair radial = normal_at_start + arc.curvature * q;
        const float radius = hypotf(radial.x, radial.y);  // a corner's would overflow if it were squared
        const float d = (2 * cross(q, arc.ta) + arc.curvature * dot(q, q)) / (1 + radius);
        if (fabsf(d) < fabsf(best.d)) {
            const Pair n = radius > 0 ? (1 / radius) * radial : normal_at_start;
            best = {d, n, arc.t + arc.dt * past_start / (past_start - past_end + 1e-30f), index};
        }
    }
    return best;
}

INLINE Foot locate(const Tables& tables, Position position) {
    const Parameters& p = tables.p;
    if (p.region == SLAB) return nearer_side(tables, position.x);
    position = wrap(p, position);
    const Pair z = narrow(position);
    const Pair beyond = {fmaxf(fabsf(z.x) - p.half_x, 0), fmaxf(fabsf(z.y) - p.half_y, 0)};
    if (!p.enclosed && beyond.x + beyond.y > 0) return {p.margin + length(beyond), {0, 0}, 0, -1};
    return nearest_arc(tables, search_cell(p, z), position);
}
