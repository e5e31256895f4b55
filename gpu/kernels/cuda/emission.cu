// New particles at an inflow wall, in proportion to g cos φ.

struct Emitted {
    Position z;
    float phi;
};

INLINE int emission_cell(const Tables& tables, Word word) {
    if (word > 0xFFFFFFFEu) word = 0xFFFFFFFEu;
    int low = 0;
    int high = tables.p.emitters - 1;
    while (low < high) {
        const int middle = (low + high) >> 1;
        if (tables.thresholds[middle] > word) high = middle;
        else low = middle + 1;
    }
    return low;
}

INLINE Emitted emit(const Tables& tables, Stream& stream) {
    const Word for_cell = next_word(stream);
    const Word for_place = next_word(stream);
    const Word for_heading = next_word(stream);
    const int cell = emission_cell(tables, for_cell);
    const int place = cell / EMISSION_HEADINGS;
    const int slot = cell % EMISSION_HEADINGS;

    const int wall = place / tables.p.emission_bins;
    const Position start = tables.emitters[place + wall];
    const Position end = tables.emitters[place + wall + 1];
    const Position z = start + uniform(for_place) * (end - start);

    const float lowest = -cos_sin(float(slot) / EMISSION_HEADINGS).x;
    const float highest = -cos_sin(float(slot + 1) / EMISSION_HEADINGS).x;
    return {z, asinf(fminf(lowest + uniform(for_heading) * (highest - lowest), 1))};
}
