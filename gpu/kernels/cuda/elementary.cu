// Vectors in the plane, and elementary functions.

constexpr float PI = 3.14159265358979f;
constexpr float TURNS_PER_RADIAN = 0.5f / PI;

INLINE Pair operator+(Pair a, Pair b) { return {a.x + b.x, a.y + b.y}; }
INLINE Pair operator-(Pair a, Pair b) { return {a.x - b.x, a.y - b.y}; }
INLINE Pair operator+(float a, Pair b) { return {a + b.x, b.y}; }
INLINE Pair operator*(Pair a, Pair b) { return {a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x}; }
INLINE Pair conjugate(Pair a) { return {a.x, -a.y}; }

INLINE Position operator+(Position z, Pair move) { return {z.x + move.x, z.y + move.y}; }
INLINE Position operator-(Position z, Pair move) { return {z.x - move.x, z.y - move.y}; }
INLINE Pair operator-(Position a, Position b) { return {float(a.x - b.x), float(a.y - b.y)}; }
INLINE Pair narrow(Position z) { return {float(z.x), float(z.y)}; }

INLINE float dot(Pair a, Pair b) { return a.x * b.x + a.y * b.y; }
INLINE float cross(Pair a, Pair b) { return a.x * b.y - a.y * b.x; }
INLINE float length(Pair a) { return sqrtf(dot(a, a)); }
INLINE Pair times(float factor, Pair a) { return {factor * a.x, factor * a.y}; }
INLINE Pair operator*(float factor, Pair a) { return times(factor, a); }
INLINE float clamp(float value, float low, float high) { return fminf(fmaxf(value, low), high); }
INLINE float logarithm(float x) { return logf(x); }

INLINE Pair cos_sin(float half_turns) {
    Pair e;
    sincospif(half_turns, &e.y, &e.x);
    return e;
}

INLINE float angle_of(Pair a) { return atan2f(a.y, a.x); }
INLINE Pair heading(float theta) { return cos_sin(theta * (1 / PI)); }
INLINE float wrap_angle(float theta) { return theta - 2 * PI * rintf(theta * TURNS_PER_RADIAN); }
