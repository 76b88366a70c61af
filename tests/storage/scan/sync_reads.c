/* rtl_power waits for each read, which the emulated dongle lacks. This makes one from a transfer, as libusb does. */
#include <libusb-1.0/libusb.h>

static void note_done(struct libusb_transfer *transfer) { *(int *)transfer->user_data = 1; }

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
