/* Small valid programs that between them reach each part of the API that allocates, and check their results. Each call
 * that may fail is in a MUST(), and each object is owned by the time that anything is recorded or waited for. */
#pragma once

struct workload {
    const char *name;
    void (*run)(void);
};

/* It ends with one without a name. They need the features of tensors. */
extern const struct workload workloads[];
