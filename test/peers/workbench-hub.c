// Preloaded in the place of libusb, so that the real uhubctl sees one hub, at 250-1, with a radio on port 2 and nothing else.
#include <stdlib.h>
#include <string.h>

static int devices[] = {0, 1}, *list[] = {devices, devices + 1, 0};
static int powered[5] = {1, 1, 1, 1, 1};

// It tells root nothing of permissions.
unsigned geteuid(void) { return 1000; }
int libusb_init(void *context) { return 0; }
void libusb_exit(void *context) {}
long libusb_get_device_list(void *context, int ***found) { *found = list; return 2; }
void libusb_free_device_list(void *found, int unref) {}
int libusb_open(int *device, int **handle) { *handle = device; return getenv("HUB_FORBIDDEN") ? -3 : 0; }
void libusb_close(int *handle) {}
int libusb_get_bos_descriptor(int *handle, void **descriptor) { return -5; }
int libusb_get_configuration(int *handle, int *configuration) { return -5; }
unsigned char libusb_get_bus_number(int *device) { return 250; }
unsigned char libusb_get_port_number(int *device) { return 1 + *device; }
int libusb_get_port_numbers(int *device, unsigned char *path, int size) { path[0] = 1; path[1] = 2; return 1 + *device; }

int libusb_get_device_descriptor(int *device, unsigned char *descriptor) {
  memcpy(descriptor, *device ? "\x12\1\0\2\0\0\0\x40\x9a\x23\x29\x80\0\1\1\2\3\1" : "\x12\1\0\2\x09\0\0\x40\x09\x21\x17\x28\0\1\0\0\0\1", 18);
  return 0;
}

int libusb_get_string_descriptor_ascii(int *handle, unsigned char index, char *text, int size) {
  return strlen(strcpy(text, index == 1 ? "RAKwireless" : index == 2 ? "WisCore [4631]" : "D5E8A1B2"));
}

int libusb_control_transfer(int *handle, unsigned char type, unsigned char request, unsigned short value, unsigned short port,
                            unsigned char *data, unsigned short size, unsigned timeout) {
  if (request == 6) { memcpy(data, "\x09\x29\4\x09\0\0\0\0\xff", 9); return 9; }
  if (request != 0) { powered[port] = request == 3; return 0; }
  memset(data, 0, 4);
  data[0] = powered[port] && port == 2 ? 3 : 0;
  data[1] = powered[port];
  return 4;
}
