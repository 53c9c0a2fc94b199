shader_sources = files()
