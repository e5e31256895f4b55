// What is counted of every particle at the end of each tick.

INLINE int octant(Pair z) { return 4 * (z.y < 0) + 2 * (z.x < 0) + (fabsf(z.y) > fabsf(z.x)); }

INLINE void relabel(const Parameters& p, Tallies& tallies, Particle& particle) {
    const Pair z = narrow(wrap(p, particle.z));
    const bool outside_ring = p.region == BOX && dot(z, z) > p.ring_end * p.ring_end;
    if (outside_ring) particle.label = octant(z);
    switch_label(tallies, particle.label);
}

INLINE void count_in_cell(const Parameters& p, Tallies& tallies, Pair z, float theta, Pair velocity) {
    const float column = (z.x - p.cell_x) * p.per_cell_x;
    if (column < 0 || column >= p.columns) return;
    const int row = clamp((z.y - p.cell_y) * p.per_cell_y, 0, p.rows - 1);
    const float turns = theta * TURNS_PER_RADIAN;
    const int slot = fminf((turns - floorf(turns)) * p.headings, p.headings - 1);
    const int cell = CELL_START + (row * p.columns + int(column)) * (HEADINGS + p.headings);
    add(tallies, cell + CURRENT, fixed(velocity.x));
    add(tallies, cell + CURRENT + 1, fixed(velocity.y));
    add(tallies, cell + HEADINGS + slot, 1);
}

INLINE void count_particle(const Tables& tables, Tallies& tallies, const Particle& particle, float clearance) {
    const Parameters& p = tables.p;
    const Pair z = narrow(wrap(p, particle.z));
    const Pair e = heading(particle.theta);
    Pair velocity = e;
    if (particle.bound || (WALL == FORCE && clearance <= 0)) {
        const Foot foot = locate(tables, particle.z);
        if (WALL != FORCE || foot.d < p.reach) {
            add(tallies, wall_bin(tables, foot.t, foot.arc) + COUNT, 1);
            add_to_epoch(tallies, AT_WALL, 1);
            if (WALL != FORCE) return;
            velocity = velocity + wall_force(tables, foot);
        }
    }

    if (WALL != INFLOW || !p.enclosed) project(p, tallies, z, e);
    const float radius_squared = p.region == SLAB ? z.x * z.x : dot(z, z);
    add_to_epoch(tallies, SLOW_MODE, fixed(radius_squared * p.slow));

    if (p.region == POLAR) {
        const float r = length(z);
        const float alpha = atan2f(z.y, z.x);
        const Pair polar = {r, alpha < 0 ? alpha + 2 * PI : alpha};
        count_in_cell(p, tallies, polar, particle.theta - alpha, (1 / fmaxf(r, 1e-30f)) * velocity * conjugate(z));
    } else {
        count_in_cell(p, tallies, z, particle.theta, velocity);
    }
}
