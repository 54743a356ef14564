/* The name and version of the simulated kernel, which are the same on every host. */
#pragma once

#define KERNEL_RELEASE "6.1.0-htmsim"
#define KERNEL_VERSION "#1 SMP"
#define HOST_NAME      "htmsim"
