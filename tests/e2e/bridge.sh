# shellcheck shell=bash
# Builds a private network that leads nowhere else, inside the caller's own network namespace.

# create_bridge ADDRESS
create_bridge() {
  ip link set lo up
  ip link add bridge type bridge
  ip address add "$1/24" dev bridge
  ip link set bridge up
}

# add_host NAME ADDRESS makes a network namespace of that name, and connects it to the bridge.
add_host() {
  ip netns add "$1"
  ip link add "to-$1" type veth peer name wire netns "$1"
  ip link set "to-$1" master bridge up
  ip -n "$1" address add "$2/24" dev wire
  ip -n "$1" link set wire up
  ip -n "$1" link set lo up
}
