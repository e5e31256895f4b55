// One particle, between its spells in a lane.

struct Particle {
    Position z;
    float theta;
    bool bound;
    int label;
};

struct Swimmer {
    Particle particle;
    Stream stream;
    float clearance;
    Sum tick;
    int left;
};
