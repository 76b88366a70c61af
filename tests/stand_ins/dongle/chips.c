/* The RTL2832U and its tuner. The centre and the rate are worked out from the registers, as the chips would. */
#include <math.h>
#include <string.h>

#include "dongle.h"

enum { DEMODULATOR_BLOCK = 0, SYSTEM_BLOCK = 2, I2C_BLOCK = 6, BLOCKS = 8, STALL = -9 };
enum { R820T_ADDRESS = 0x34, R828D_ADDRESS = 0x74, OUTPUT_PINS = 0x3001 };

static uint8_t demodulator[16][512], tuner[256], plain[BLOCKS][0x10000 + 256];

void chips_reset(void) {
    memset(demodulator, 0, sizeof demodulator);
    memset(tuner, 0, sizeof tuner);
    memset(plain, 0, sizeof plain);
}

static int32_t signed_bits(uint32_t value, int bits) { return (int32_t)(value << (32 - bits)) >> (32 - bits); }

static double crystal_error(void) { return 1 + options.ppm * 1e-6; }

static double vco_hz(void) {
    double whole = 13 + 4 * (tuner[0x14] & 0x3f) + (tuner[0x14] >> 6), fraction = tuner[0x16] << 8 | tuner[0x15];
    return 2 * (options.model == R828D ? 16e6 : CRYSTAL_HZ) * (whole + fraction / 65536);
}

double chips_center_hz(void) {
    const uint8_t *word = &demodulator[1][0x19];
    double oscillator = vco_hz() / (2 << (tuner[0x10] >> 5));
    double intermediate = CRYSTAL_HZ * signed_bits(word[0] << 16 | word[1] << 8 | word[2], 22) / (1 << 22);
    double upconverter = options.model == BLOG_V4 && tuner[0x06] & 0x08 ? CRYSTAL_HZ : 0;
    return (oscillator + intermediate - upconverter) * crystal_error();
}

static double rate_correction(void) {
    return -signed_bits(demodulator[1][0x3e] << 8 | demodulator[1][0x3f], 14) / (double)(1 << 24);
}

double chips_rate(void) {
    const uint8_t *word = &demodulator[1][0x9f];
    uint32_t ratio = (uint32_t)word[0] << 24 | word[1] << 16 | word[2] << 8 | word[3];
    ratio |= (ratio & 1 << 27) << 1;
    double rate = ratio ? CRYSTAL_HZ * (1 << 22) / ratio : 0;
    /* The ratio is written in two halves, and may be nonsense between them. */
    return fmin(3.3e6, fmax(2e5, rate)) * crystal_error() / (1 + rate_correction());
}

static bool is_locked(void) {
    /* The driver sets the IF after the synthesiser, so the centre here is only roughly right. */
    bool is_dead_spot = options.unlocked_hz && fabs(chips_center_hz() - options.unlocked_hz) < 1e6;
    return !is_dead_spot && vco_hz() > 1.7e9 && vco_hz() < 3.7e9;
}

static uint8_t reversed(uint8_t byte) {
    uint8_t result = 0;
    for (int bit = 0; bit < 8; bit++) result |= (byte >> bit & 1) << (7 - bit);
    return result;
}

static int talk_to_tuner(bool is_read, uint16_t address, uint8_t *data, uint16_t length) {
    bool is_like_r820t = options.model == R820T || options.model == BLOG_V4L;
    if (options.model == NO_TUNER || address != (is_like_r820t ? R820T_ADDRESS : R828D_ADDRESS)) return STALL;
    if (is_read) { /* always from register 0, and backwards */
        uint8_t status[] = {0x96, 0, is_locked() << 6, 0, is_like_r820t ? 0x20 : 0x10};
        for (int i = 0; i < length; i++) data[i] = reversed(i < (int)sizeof status ? status[i] : tuner[i & 0xff]);
    } else {
        for (int i = 1; i < length; i++) tuner[(data[0] + i - 1) & 0xff] = data[i];
    }
    return length;
}

int chips_transfer(bool is_read, uint16_t value, uint16_t index, uint8_t *data, uint16_t length) {
    int block = index >> 8;
    if (block >= BLOCKS || length > 256) return STALL;
    if (block == I2C_BLOCK) return talk_to_tuner(is_read, value, data, length);
    uint8_t *memory = block == DEMODULATOR_BLOCK ? &demodulator[index & 0x0f][value >> 8] : &plain[block][value];
    memcpy(is_read ? data : memory, is_read ? memory : data, length);
    return length;
}

double chips_get(const char *name) {
    if (!strcmp(name, "center_hz")) return chips_center_hz();
    if (!strcmp(name, "rate")) return chips_rate();
    if (!strcmp(name, "rate_ppm")) return 1e6 * rate_correction();
    if (!strcmp(name, "bias_tee")) return plain[SYSTEM_BLOCK][OUTPUT_PINS] & 1;
    if (!strcmp(name, "tuner_agc")) return !(tuner[0x05] & 0x10);
    if (!strcmp(name, "lna_step")) return tuner[0x05] & 0x0f;
    if (!strcmp(name, "if_agc")) return tuner[0x0c] >> 4 & 1;
    if (!strcmp(name, "digital_agc")) return demodulator[0][0x19] >> 5 & 1;
    return NAN;
}
