target_sources(_core PRIVATE bind.cpp boxes.cpp evaluator.cpp prober.cpp surveys.cpp
                             verdicts.cpp widening.cpp)
