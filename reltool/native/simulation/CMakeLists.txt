target_sources(_core PRIVATE bind.cpp)
