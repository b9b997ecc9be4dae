target_sources(_core PRIVATE bind.cpp counted_transversals.cpp masked_transversals.cpp
                             route_count.cpp routes.cpp set_order.cpp subset_sweep.cpp)
