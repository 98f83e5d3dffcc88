#!/usr/bin/env bash
# Runs ranks over TCP between two network namespaces, which stand for two hosts. It needs root, and removes what it makes.
#
#   namespaces.sh check DXEX                 under both MPIs: the trace, and carrying on after a rank is killed
#   namespaces.sh openmpi|mpich COMMAND...   runs any command as one rank in each
set -euo pipefail

# The namespaces have no route but to each other. Each is named after its address, which is also its host's name.
hosts=(10.77.0.1 10.77.0.2)
self=$(realpath "$0")

fail() {
  echo "namespaces: $*" >&2
  exit 1
}

enter() {
  local host=$1
  shift
  ip netns exec "$DXEX_NAMESPACES-$host" unshare --uts sh -c 'hostname "$0" && exec "$@"' "$host" "$@"
}

create() {
  export DXEX_NAMESPACES=dxex$$
  folder=$(mktemp -d)
  trap remove EXIT
  for host in "${hosts[@]}"; do
    ip netns add "$DXEX_NAMESPACES-$host"
  done
  ip link add wire netns "$DXEX_NAMESPACES-${hosts[0]}" type veth peer wire netns "$DXEX_NAMESPACES-${hosts[1]}"
  for host in "${hosts[@]}"; do
    enter "$host" sh -ec "ip address add $host/24 dev wire; ip link set lo up; ip link set wire up"
  done
  until enter "${hosts[0]}" grep -qx up /sys/class/net/wire/operstate && enter "${hosts[1]}" grep -qx up /sys/class/net/wire/operstate; do
    sleep 0.05 # UCX passes over a device that is not yet running
  done
  # The launchers call this in place of ssh.
  printf '#!/bin/sh\nexec "%s" agent "$@"\n' "$self" >"$folder/agent"
  chmod +x "$folder/agent"
}

remove() {
  for host in "${hosts[@]}"; do
    ip netns pids "$DXEX_NAMESPACES-$host" | xargs -r kill -KILL || true
    ip netns delete "$DXEX_NAMESPACES-$host" || true
  done
  rm -rf "$folder"
}

launch() {
  local mpi=$1 both=${hosts[0]},${hosts[1]}
  shift
  case $mpi in
  openmpi)
    enter "${hosts[0]}" mpirun.openmpi --allow-run-as-root --host "$both" -n 2 --bind-to none --mca plm_rsh_agent "$folder/agent" \
      --mca orte_tmpdir_base "$folder" --mca pml ob1 --mca btl self,tcp --mca btl_tcp_if_include wire --mca oob_tcp_if_include wire "$@"
    ;;
  mpich)
    enter "${hosts[0]}" mpiexec.mpich -hosts "$both" -n 2 -launcher rsh -launcher-exec "$folder/agent" -iface wire \
      -genv UCX_TLS self,tcp -genv UCX_NET_DEVICES wire "$@"
    ;;
  esac
}

received() { enter "${hosts[0]}" cat /sys/class/net/wire/statistics/rx_bytes; }

check() {
  local mpi=$1 dxex=$2 before job rank
  local run=("$dxex" run phold -p atomics=64 -p tokens=4 --json) ranks=(--mpi --nodes 1)
  mkdir "$folder/$mpi"
  cd "$folder/$mpi"

  "${run[@]}" --trace want.jsonl >/dev/null
  for protocol in conservative optimistic; do
    before=$(received)
    launch "$mpi" "${run[@]}" "${ranks[@]}" --protocol $protocol --trace got.jsonl >summary.json
    grep -q '"ranks":2' summary.json || fail "$mpi: the run did not have 2 ranks"
    cmp want.jsonl got.jsonl
    (($(received) - before > 50000)) || fail "$mpi: the ranks did not use the wire"
    echo "$mpi, $protocol: the trace is the sequential one"
  done

  # This run has no end in reach, so the kill always finds it running.
  local kept=(--trace kept.jsonl --trace-only p0 --trace-only p63 --checkpoint run.ckpt)
  launch "$mpi" "${run[@]}" "${ranks[@]}" "${kept[@]}" --until 1e15 --wall-limit 2m --checkpoint-every 100ms >killed.log 2>&1 &
  job=$!
  until [[ run.ckpt -nt traced && -e traced ]]; do # so that the checkpoint is past time 0
    if [[ -s kept.jsonl && ! -e traced ]]; then touch traced; fi
    kill -0 $job 2>/dev/null || fail "$mpi: the run has ended with no checkpoint: $(cat killed.log)"
    sleep 0.05
  done
  for rank in $(ip netns pids "$DXEX_NAMESPACES-${hosts[1]}"); do
    if [[ /proc/$rank/exe -ef $dxex ]]; then kill -KILL "$rank"; fi
  done
  if wait $job; then fail "$mpi: the job has not failed with its rank"; fi
  while [[ $(ip netns pids "$DXEX_NAMESPACES-${hosts[0]}") ]]; do sleep 0.05; done # rank 0 has the checkpoint's lock

  local until
  until=$(grep -o '"time":[0-9.e+]*,' kept.jsonl | awk -F: '{ last = $2 } END { printf "%.0f", last + 200000 }')
  launch "$mpi" "${run[@]}" "${ranks[@]}" "${kept[@]}" --until "$until" >summary.json
  grep -q '"resumed_from":[1-9]' summary.json || fail "$mpi: the run has not carried on from its checkpoint"
  "${run[@]}" --trace want.jsonl --trace-only p0 --trace-only p63 --until "$until" >/dev/null
  cmp want.jsonl kept.jsonl
  echo "$mpi: after the kill of a rank, the run carries on to the sequential trace"
}

case ${1:-} in
agent)
  enter "$2" sh -c "${*:3}"
  ;;
check)
  dxex=$(realpath "$2")
  create
  check openmpi "$dxex"
  check mpich "$dxex"
  ;;
openmpi | mpich)
  create
  launch "$@"
  ;;
*)
  fail "give check DXEX, or openmpi or mpich and a command"
  ;;
esac
