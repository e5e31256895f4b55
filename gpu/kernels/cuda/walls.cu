// What each kind of wall does to a flight. Here the functions change the particle and its approach in place.

constexpr float SAME_SIDE = 0.8f;

struct Approach {
    Foot foot;
    float c;
};

struct Contact {
    Approach end;
    bool hit;
    float depth, late;
};

// Returns the whole move.
INLINE Pair in_force(const Tables& tables, Tallies& tallies, Particle& particle, const Foot& foot, const Flight& flight) {
    const Parameters& p = tables.p;
    const float h = flight.h;
    const bool bound = foot.d < p.reach;
    if (tallies.counting && bound != particle.bound) count_crossing(tallies, wall_bin(tables, foot.t, foot.arc), bound);

    Pair force = wall_force(tables, foot);
    const bool may_end_in_reach = foot.d - p.reach < fabsf(flight.move.x) + fabsf(flight.move.y);
    if (!EULER && may_end_in_reach) {
        const Position guess = flight.end.z + h * force;
        force = 0.5f * (force + wall_force(tables, locate(tables, guess)));
    }
    const Pair move = flight.move + h * force;

    if (tallies.counting && (force.x != 0 || force.y != 0)) {
        const Push push = {h * force, h * dot(force, foot.n), particle.z + 0.5f * move};
        count_push(tables, tallies, wall_bin(tables, foot.t, foot.arc), push);
    }
    particle = {particle.z + move, flight.end.theta, bound, particle.label};
    return move;
}

INLINE Approach approach(const Tables& tables, const Particle& particle) {
    const Foot foot = locate(tables, particle.z);
    return {foot, dot(heading(particle.theta), foot.n)};
}

INLINE Contact meet_wall(const Tables& tables, const Approach& start, const Flight& flight, Stream& stream) {
    const Approach end = approach(tables, flight.end);
    const float first = fmaxf(start.foot.d, 0);
    const float last = end.foot.d;
    float lowest = last;
    if (THERMAL) {
        const float excursion = -4 * tables.p.thermal * flight.h * logarithm(uniform(next_word(stream)));
        lowest = 0.5f * (first + last - sqrtf((last - first) * (last - first) + excursion));
    } else if (!EULER && start.c < 0 && end.c > 0) {
        lowest -= 0.5f * flight.h * end.c * end.c / (end.c - start.c);
    }
    const bool hit = lowest < 0 && end.foot.arc >= 0;
    const float late = hit ? -lowest / (first - lowest) : 0;
    return {end, hit, -lowest, late};
}

INLINE void count_crossing_on(
    const Tables& tables, Tallies& tallies, const Flight& flight, const Contact& contact, bool toward_wall) {
    if (!tallies.counting) return;
    const Foot foot = locate(tables, flight.end.z - contact.late * flight.move);
    count_crossing(tallies, wall_bin(tables, foot.t, foot.arc), toward_wall);
}

INLINE Pair mean_normal(const Tables& tables, const Foot& start, const Contact& contact) {
    const Foot& end = contact.end.foot;
    const Arc& arc = tables.arcs[end.arc];
    const bool curved = arc.curvature != 0 && !arc.corner && dot(start.n, end.n) > SAME_SIDE;
    const float lean = curved && !EULER ? 0.5f * contact.late * cross(start.n, end.n) : 0;
    return Pair{1, -lean} * end.n;
}

INLINE void at_hard_wall(
    const Tables& tables, Tallies& tallies, Particle& particle, Approach& beside, const Flight& flight,
    const Contact& contact) {
    const Foot start = beside.foot;
    const Foot& foot = contact.end.foot;
    const bool bound = contact.hit && !THERMAL && (EULER || contact.end.c < -tables.p.grazing);
    if (bound != particle.bound) count_crossing_on(tables, tallies, flight, contact, bound);
    particle = flight.end;
    particle.bound = bound;
    beside = contact.end;
    if (!contact.hit) return;

    const Pair move = contact.depth * mean_normal(tables, start, contact);
    particle.z = particle.z + move;
    beside.foot.d += contact.depth;
    if (tallies.counting) {
        const Pair back = 0.5f * contact.late * (flight.move + move);
        const float t = foot.t - cross(foot.n, back) * tables.arcs[foot.arc].rate;
        count_push(tables, tallies, wall_bin(tables, t - floorf(t), foot.arc), {move, contact.depth, particle.z - back});
    }
}

INLINE void at_inflow(
    const Tables& tables, Tallies& tallies, Particle& particle, Approach& beside, const Flight& flight,
    const Contact& contact, Stream& stream) {
    count_crossing_on(tables, tallies, flight, contact, true);
    const Emitted emitted = emit(tables, stream);
    const Foot foot = locate(tables, emitted.z);
    if (tallies.counting) {
        count_crossing(tallies, wall_bin(tables, foot.t, foot.arc), false);
        add_to_epoch(tallies, AT_WALL, 1);
    }
    const float theta = wrap_angle(atan2f(foot.n.y, foot.n.x) + emitted.phi);
    beside = {{0, foot.n, foot.t, foot.arc}, dot(heading(theta), foot.n)};
    particle = {emitted.z - foot.d * foot.n, theta, false, EMITTED};
    switch_label(tallies, EMITTED);
}
