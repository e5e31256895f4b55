// Each particle's xoshiro128++ stream. Here the functions change it in place.

struct Stream {
    Word a, b, c, d;
};

struct Noise {
    float turn, bridge, kick_x, kick_y;
};

INLINE Word rotate(Word word, int bits) { return word << bits | word >> (32 - bits); }

INLINE Word next_word(Stream& stream) {
    const Word a = stream.a, b = stream.b;
    const Word word = rotate(a + stream.d, 7) + a;
    const Word c = stream.c ^ a;
    const Word d = stream.d ^ b;
    stream = {a ^ d, b ^ c, c ^ (b << 9), rotate(d, 11)};
    return word;
}

INLINE float uniform(Word word) { return (float(word >> 1) + 0.5f) * 0x1p-31f; }
INLINE float normal_radius(Word word) { return sqrtf(fmaxf(-2 * logarithm(uniform(word)), 0)); }
INLINE Pair direction(Word word) { return cos_sin(float(int(word)) * 0x1p-31f); }

INLINE Pair normals(Stream& stream) {
    const float radius = normal_radius(next_word(stream));
    return radius * direction(next_word(stream));
}

INLINE Noise draw_noise(Stream& stream) {
    const Pair turn = normals(stream);
    const Pair kick = THERMAL ? normals(stream) : Pair{0, 0};
    return {turn.x, turn.y, kick.x, kick.y};
}
