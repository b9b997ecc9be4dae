target_sources(_core PRIVATE bind.cpp likely_cuts.cpp sampler.cpp)
