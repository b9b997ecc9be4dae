import pytest

from reltool.runtime import containers, memory

V1, V2 = "sys/fs/cgroup/memory", "sys/fs/cgroup"
LAYOUTS = {
    "version 2": {
        "proc/self/cgroup": "0::/",
        f"{V2}/memory.max": "1000",
        f"{V2}/memory.stat": "anon 300\nfile 500\nshmem 100",
    },
    "version 2, limited by an ancestor": {
        "proc/self/cgroup": "0::/pod/job",
        f"{V2}/pod/job/memory.max": "max",
        f"{V2}/pod/memory.max": "700",
        f"{V2}/pod/memory.current": "100",
    },
    "version 1, with the host's path": {
        "proc/self/cgroup": "5:cpu:/other\n4:memory:/docker/abc",
        f"{V1}/memory.limit_in_bytes": "1000",
        f"{V1}/memory.stat": "rss 1\ntotal_rss 400",
    },
    "version 1, limited by an invisible ancestor": {
        "proc/self/cgroup": "4:memory:/",
        f"{V1}/memory.limit_in_bytes": str(2**63 - 4096),
        f"{V1}/memory.stat": "hierarchical_memory_limit 800\ntotal_rss 200",
    },
    "version 1, nested in a container, mounted elsewhere": {
        "proc/self/cgroup": "4:cpu,memory:/docker/abc/job",
        "proc/self/mountinfo": "9 8 0:7 /docker/abc /groups rw - cgroup cgroup rw,cpu,memory",
        "groups/memory.limit_in_bytes": "5000",
        "groups/job/memory.limit_in_bytes": "600",
    },
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_tightest_limit_is_found(tmp_path, layout):
    for name, text in LAYOUTS[layout].items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert min(containers.container_room(tmp_path)) == 600


def test_without_control_groups_there_is_no_limit(tmp_path):
    assert containers.container_room(tmp_path) == []


def test_the_budget_is_half_of_what_the_container_allows(monkeypatch):
    monkeypatch.setattr(containers, "container_room", lambda: [2**40, 2**24])
    assert memory.default_budget() == 2**23
