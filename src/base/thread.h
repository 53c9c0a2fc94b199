/* Threads that stay out of the program's way. */
#pragma once

#include <pthread.h>
#include <stdbool.h>

/* Starts `run` with signals blocked and the default floating-point modes. `name` has at most 15 characters. */
bool thread_start(pthread_t *thread, const char *name, void *(*run)(void *), void *argument);
