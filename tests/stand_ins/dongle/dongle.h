/* An emulated RTL-SDR, in place of libusb, so that the real librtlsdr runs with no hardware.
 *
 * usb.c is the bus, chips.c the registers, air.c the samples, and options.c what a test can change.
 * Not modelled: analogue gain, filters, the EEPROM, tuners other than the R82xx, and synchronous reads.
 */
#include <stdbool.h>
#include <stdint.h>

#define MOST_LINES 256
#define CRYSTAL_HZ 28.8e6

enum model { R820T, R828D, BLOG_V4, NO_TUNER, BLOG_V4L };

struct lines {
    int count;
    double hertz[MOST_LINES], amplitude[MOST_LINES]; /* an amplitude of 1 is full scale */
};

struct options {
    double model;       /* an enum model */
    double count;       /* dongles plugged in; they differ only in their serials, SN0, SN1... */
    double denied;      /* the index of one that there is no permission to open */
    double busy;        /* another program holds it */
    double unplugged;
    double stalled;     /* it stays on the bus, but fills no transfer */
    double unlocked_hz; /* the synthesiser will not lock within 1 MHz of this */
    double control_us;  /* the time that a control transfer takes */
    double ppm;         /* the crystal's error */
    double tagged;      /* every 8 bytes hold their first sample's index and the true centre, as 32-bit words */
    double noise;       /* its power, where a full-scale tone's is 1 */
    double seed;
    double ripple_db;   /* the noise rises and falls by this much across the span */
    struct lines stations; /* at true frequencies */
    struct lines spurs;    /* at offsets from the centre */
};
extern struct options options;

/* Sets options from words such as "ppm=60 station=506.3e6:0.01". The word "reset" restores the defaults.
 * The variable DONGLE is read in the same way at the start. */
void dongle_set(const char *words);

/* For tests to read: center_hz, rate, bias_tee, tuner_agc, if_agc, digital_agc, lna_step, rate_ppm, open, opened. */
double dongle_get(const char *name);

void chips_reset(void);
int chips_transfer(bool is_read, uint16_t value, uint16_t index, uint8_t *data, uint16_t length);
double chips_center_hz(void);
double chips_rate(void);
double chips_get(const char *name);

void air_fill(uint8_t *bytes, uint64_t first_index, int count);
void air_forget(void);
void options_set(const char *words);
