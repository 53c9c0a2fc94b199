executable('thumbnail', 'thumbnail.c', dependencies: [registry, loader])
