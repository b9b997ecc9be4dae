// Families of capacity vectors, as ZDDs. A component with k levels is a chain of k - 1 Boolean
// variables, its steps, and is at level j when its first j steps are true and the next is not.
#pragma once

#include "diagram/forest.hpp"
#include "flow/network.hpp"

namespace reltool::flow {

// For each integer flow whose value equals the demand, the set of steps that it needs. The forest's
// levels must be the arcs' steps in `order`, and the network must have no guards.
//
// Every minimal path vector is among the sets. If the network is acyclic and each arc's levels are
// 0, 1, 2 and so on without gaps, all the sets are minimal (Lin, Jane and Yuan, 1995).
NodeId sets_of_flows(const Network& network, const Ints& order, Forest& forest, Watch& watch);

// Converts minimal sets of steps to sets with one member per component. follows[level] says whether
// that level is the next step of the same chain as the level before. A path set keeps only each
// component's highest step. A cut set is kept only if replacing any of its steps by a higher one
// does not give a cut set.
NodeId as_vectors(const Diagram& family, const std::vector<bool>& follows, bool cuts,
                  Forest& forest, Watch& watch);

// The inverse of as_vectors() for path sets: adds to each member the earlier steps of its chain. No
// set may contain two steps of one chain.
NodeId as_steps(const Diagram& family, const std::vector<bool>& follows, Forest& forest,
                Watch& watch);

}  // namespace reltool::flow
