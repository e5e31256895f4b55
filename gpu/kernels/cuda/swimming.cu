// One step as if there were no wall, and how long it may be.

struct Particle {
    Position z;
    float theta;
    bool bound;
    int label;
};

struct Stroke {
    Pair move;
    float turn;
};

struct Flight {
    float h;
    Pair move;
    Particle end;
};

INLINE Stroke swim(float theta, float h, const Noise& noise) {
    const float spread = sqrtf(2 * h);
    const float turn = spread * noise.turn;
    if (EULER) return {h * heading(theta), turn};
    const float mean_theta = theta + 0.5f * turn + 0.288675135f * spread * noise.bridge;  // that is 1/√12
    const float q = h * (noise.turn * noise.turn * (1.0f / 12) + noise.bridge * noise.bridge * (1.0f / 60) + 1.0f / 15);
    const float distance = h / (1 + q * (1 + 0.743f * q));
    return {distance * heading(mean_theta), turn};
}

INLINE Flight fly(const Parameters& p, const Particle& particle, float h, const Noise& noise) {
    const Stroke stroke = swim(particle.theta, h, noise);
    Pair move = stroke.move;
    if (THERMAL) move = move + sqrtf(2 * p.thermal * h) * Pair{noise.kick_x, noise.kick_y};
    const float theta = wrap_angle(particle.theta + stroke.turn);
    return {h, move, {particle.z + move, theta, particle.bound, particle.label}};
}

INLINE float time_for(const Parameters& p, float distance) {
    if (!THERMAL) return distance;
    const float noise = NOISE_REACH * sqrtf(0.5f * p.thermal);
    const float root = distance / (noise + sqrtf(noise * noise + distance));
    return root * root;
}

INLINE float choose_step(const Tables& tables, const Foot& foot, float c, float to_images, float time_left) {
    const Parameters& p = tables.p;
    const float gap = fmaxf(foot.d - p.reach, 0);
    const float limit = foot.arc >= 0 ? tables.arcs[foot.arc].limit : 0;
    const float safe = time_for(p, fminf(gap + limit, to_images));
    float h;
    if (EULER) {
        h = gap > p.flight ? time_left : p.step;
    } else if (WALL == FORCE) {
        const int row = clamp((foot.d - p.force_start) * p.per_force, 0, p.forces);
        h = fmaxf(p.step * tables.forces[row].step_factor, time_for(p, gap));
    } else {
        const float root = sqrtf(gap);
        const float off_the_corner = fmaxf(p.turning * c * c, p.approach * root * sqrtf(root));
        h = fmaxf(fmaxf(p.step, time_for(p, gap)), off_the_corner);
    }
    h = fminf(h, safe);
    return h >= time_left * (1 - 1e-5f) ? time_left : h;
}
