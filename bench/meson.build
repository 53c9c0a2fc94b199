executable('workloads', 'main.c', 'transfers.c', dependencies: gpu_support)
