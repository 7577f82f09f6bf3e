/* The limits of cgroups, read from folders that are laid out like the kernel's. */
#include "base/limits.h"
#include "daemon.h"

#include <string.h>
#include <sys/stat.h>

static void plant(const char *path, const char *text)
{
    char folder[256] = "";
    for (const char *slash = path; (slash = strchr(slash + 1, '/'));) {
        mkdir(memcpy(folder, path, slash - path), 0700);
    }
    write_text(path, text);
}

static void expect(size_t memory, int cores)
{
    limits_t limits = {20000, .cores = 64};
    limits_apply_cgroups(&limits, "list", "root");
    assert_int_equal(limits.memory, memory);
    assert_int_equal(limits.cores, cores);
}

static void version_1_under_a_batch_system(void **state)
{
    (void)state;
    expect(20000, 64);
    write_text("list",
               "9:memory:/slurm/job_7/step_0\n4:cpu,cpuacct:/slurm/job_7\n1:name=systemd:/\n");
    plant("root/memory/memory.limit_in_bytes", "9223372036854771712\n");
    plant("root/memory/slurm/job_7/step_0/memory.limit_in_bytes", "9223372036854771712\n");
    plant("root/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
    plant("root/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
    expect(20000, 64);
    plant("root/memory/slurm/job_7/memory.limit_in_bytes", "1000\n");
    plant("root/cpu,cpuacct/slurm/job_7/cpu.cfs_quota_us", "250000\n");
    plant("root/cpu,cpuacct/slurm/job_7/cpu.cfs_period_us", "100000\n");
    expect(1000, 3);
}

static void version_2_in_a_container(void **state)
{
    (void)state;
    write_text("list", "0::/pod/a:b\n");
    plant("root/pod/a:b/memory.max", "max\n");
    plant("root/pod/a:b/cpu.max", "max 100000\n");
    expect(20000, 64);
    plant("root/memory.max", "5000\n");
    expect(5000, 64);
    plant("root/pod/a:b/memory.high", "3000\n");
    plant("root/pod/cpu.max", "50000 100000\n");
    expect(3000, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_OWN_DAEMON(version_1_under_a_batch_system),
        WITH_OWN_DAEMON(version_2_in_a_container),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
