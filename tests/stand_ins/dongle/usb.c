/* The part of libusb that librtlsdr uses. Samples fill the queued transfers by the clock, and are lost if none is. */
#include <libusb-1.0/libusb.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "dongle.h"

#define MOST_DONGLES 4
#define MOST_TRANSFERS 256
enum { MAKER = 1, PRODUCT, SERIAL };

struct libusb_device { int index; };
struct libusb_device_handle { libusb_device *device; };

static libusb_device devices[MOST_DONGLES] = {{0}, {1}, {2}, {3}};
static libusb_device_handle *claimant;
static int last_claimed = -1;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

/* Transfers in the order that they were submitted. The first `finished` wait for their callbacks. */
static struct libusb_transfer *queue[MOST_TRANSFERS];
static int queued, finished;
static uint64_t next_index;
static double sampled_until;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec * 1e-9;
}

/* Take every sample that is due. This comes before anything that changes the registers or the queue. */
static void catch_up(void) {
    double rate = chips_rate();
    if (!sampled_until) sampled_until = now();
    int64_t due = (int64_t)((now() - sampled_until) * rate) & ~3;
    sampled_until += due / rate;
    while (due > 0 && finished < queued && !options.stalled && !options.unplugged) {
        struct libusb_transfer *transfer = queue[finished];
        int count = fmin(due, (transfer->length - transfer->actual_length) / 2);
        air_fill(transfer->buffer + transfer->actual_length, next_index, count);
        transfer->actual_length += 2 * count, next_index += count, due -= count;
        if (transfer->actual_length == transfer->length) queue[finished++]->status = LIBUSB_TRANSFER_COMPLETED;
    }
    next_index += due;
    while (options.unplugged && finished < queued) queue[finished++]->status = LIBUSB_TRANSFER_NO_DEVICE;
}

static void enter(void) { pthread_mutex_lock(&lock), catch_up(); }
static int leave(int result) { return pthread_mutex_unlock(&lock), result; }

void dongle_set(const char *words) {
    enter();
    options_set(words);
    if (strstr(words, "reset")) chips_reset();
    leave(0);
}

double dongle_get(const char *name) {
    enter();
    double value = !strcmp(name, "open") ? claimant != NULL : !strcmp(name, "opened") ? last_claimed : chips_get(name);
    return leave(0), value;
}

/* Listing */

int libusb_init(libusb_context **context) {
    if (context) *context = (libusb_context *)devices;
    return 0;
}

void libusb_exit(libusb_context *context) {}

ssize_t libusb_get_device_list(libusb_context *context, libusb_device ***list) {
    int count = options.unplugged ? 0 : fmin(options.count, MOST_DONGLES);
    *list = calloc(count + 1, sizeof **list);
    for (int i = 0; i < count; i++) (*list)[i] = &devices[i];
    return count;
}

void libusb_free_device_list(libusb_device **list, int unreference) { free(list); }

int libusb_get_device_descriptor(libusb_device *device, struct libusb_device_descriptor *descriptor) {
    *descriptor = (struct libusb_device_descriptor){
        .idVendor = 0x0bda, .idProduct = 0x2838, .iManufacturer = MAKER, .iProduct = PRODUCT, .iSerialNumber = SERIAL};
    return 0;
}

int libusb_get_string_descriptor_ascii(libusb_device_handle *handle, uint8_t which, unsigned char *text, int length) {
    const char *blog = options.model == BLOG_V4 ? "Blog V4" : options.model == BLOG_V4L ? "Blog V4L" : NULL;
    if (which == SERIAL) return snprintf((char *)text, length, "SN%d", handle->device->index);
    if (which == MAKER) return snprintf((char *)text, length, blog ? "RTLSDRBlog" : "Realtek");
    return snprintf((char *)text, length, "%s", blog ? blog : "RTL2838UHIDIR");
}

/* Opening */

int libusb_open(libusb_device *device, libusb_device_handle **handle) {
    if (device->index == options.denied) return LIBUSB_ERROR_ACCESS;
    *handle = malloc(sizeof **handle);
    (*handle)->device = device;
    return 0;
}

int libusb_claim_interface(libusb_device_handle *handle, int interface) {
    enter();
    if (options.busy || claimant) return leave(LIBUSB_ERROR_BUSY);
    claimant = handle, last_claimed = handle->device->index;
    return leave(0);
}

int libusb_release_interface(libusb_device_handle *handle, int interface) {
    enter();
    if (claimant == handle) claimant = NULL, queued = finished = 0;
    return leave(0);
}

void libusb_close(libusb_device_handle *handle) { libusb_release_interface(handle, 0), free(handle); }
libusb_device *libusb_get_device(libusb_device_handle *handle) { return handle->device; }
int libusb_kernel_driver_active(libusb_device_handle *handle, int interface) { return 0; }
int libusb_reset_device(libusb_device_handle *handle) { return 0; }

/* Transfers */

int libusb_control_transfer(libusb_device_handle *handle, uint8_t type, uint8_t request, uint16_t value, uint16_t index,
                            unsigned char *data, uint16_t length, unsigned int timeout) {
    if (options.control_us) usleep(options.control_us);
    enter();
    if (options.unplugged) return leave(LIBUSB_ERROR_NO_DEVICE);
    return leave(chips_transfer(type & LIBUSB_ENDPOINT_IN, value, index, data, length));
}

static void note_done(struct libusb_transfer *transfer) { *(int *)transfer->user_data = 1; }

/* rtl_power waits for each read. */
int libusb_bulk_transfer(libusb_device_handle *handle, unsigned char endpoint, unsigned char *data, int length,
                         int *transferred, unsigned int timeout) {
    int done = 0;
    struct timeval wait = {.tv_sec = 1};
    struct libusb_transfer *transfer = libusb_alloc_transfer(0);
    libusb_fill_bulk_transfer(transfer, handle, endpoint, data, length, note_done, &done, timeout);
    int result = libusb_submit_transfer(transfer);
    while (!result && !done) libusb_handle_events_timeout_completed(NULL, &wait, &done);
    *transferred = transfer->actual_length;
    libusb_free_transfer(transfer);
    return result;
}

unsigned char *libusb_dev_mem_alloc(libusb_device_handle *handle, size_t length) { return NULL; }
struct libusb_transfer *libusb_alloc_transfer(int packets) { return calloc(1, sizeof(struct libusb_transfer)); }

static void remove_from_queue(int place) {
    memmove(&queue[place], &queue[place + 1], (--queued - place) * sizeof *queue);
    finished -= place < finished;
}

static int place_of(struct libusb_transfer *transfer) {
    for (int place = 0; place < queued; place++)
        if (queue[place] == transfer) return place;
    return -1;
}

void libusb_free_transfer(struct libusb_transfer *transfer) {
    enter();
    if (place_of(transfer) >= 0) remove_from_queue(place_of(transfer));
    leave(0);
    free(transfer);
}

int libusb_submit_transfer(struct libusb_transfer *transfer) {
    enter();
    if (queued == MOST_TRANSFERS) return leave(LIBUSB_ERROR_NO_MEM);
    transfer->actual_length = 0, queue[queued++] = transfer;
    return leave(0);
}

int libusb_cancel_transfer(struct libusb_transfer *transfer) {
    enter();
    int place = place_of(transfer);
    if (place < finished) return leave(LIBUSB_ERROR_NOT_FOUND);
    memmove(&queue[finished + 1], &queue[finished], (place - finished) * sizeof *queue);
    queue[finished++] = transfer, transfer->status = LIBUSB_TRANSFER_CANCELLED;
    return leave(0);
}

/* Run the callbacks of the transfers that have finished by now, and return how many. */
static int run_callbacks(void) {
    enter();
    int count = finished;
    for (int left = count; left > 0 && finished > 0; left--) {
        struct libusb_transfer *transfer = queue[0];
        remove_from_queue(0);
        leave(0);
        transfer->callback(transfer);
        enter();
    }
    return leave(count);
}

int libusb_handle_events_timeout_completed(libusb_context *context, struct timeval *timeout, int *completed) {
    double deadline = now() + timeout->tv_sec + timeout->tv_usec * 1e-6;
    while (!run_callbacks() && now() < deadline && !(completed && *completed)) usleep(2000);
    return 0;
}
