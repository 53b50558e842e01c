/* MPI's shared windows would do, but where one cannot be made, Open MPI hangs or aborts. A System V segment
 * needs no room in /dev/shm, and goes with the last process that has it, however that ends. */
#include "ranks/machine_flag.h"

#include "base/clock.h"
#include "base/numbers.h"

#include <sys/shm.h>
#include <sys/stat.h>
#include <unistd.h>

struct segment {
    atomic_int flag;
    uint64_t token;
};

/* In a container of its own, a rank may find another segment under the id. The token tells them apart. */
struct offer {
    int64_t id;
    uint64_t token;
};

static struct segment *attach(int id) {
    void *address = shmat(id, NULL, 0);
    return (intptr_t)address == -1 ? NULL : address;
}

static struct segment *create(struct offer *offer) {
    int id = shmget(IPC_PRIVATE, sizeof(struct segment), S_IRUSR | S_IWUSR);
    if (id < 0)
        return NULL;
    struct segment *segment = attach(id);
    shmctl(id, IPC_RMID, NULL); /* on Linux, others can still attach it */
    if (segment) {
        segment->token = hash_mix((uint64_t)(clock_now() * 1e9)) + (uint64_t)getpid();
        *offer = (struct offer){id, segment->token};
    }
    return segment;
}

static struct segment *join(struct offer offer) {
    struct segment *segment = offer.id < 0 ? NULL : attach((int)offer.id);
    if (!segment || segment->token == offer.token)
        return segment;
    shmdt(segment);
    return NULL;
}

atomic_int *machine_flag_open(MPI_Comm machine) {
    int rank;
    MPI_Comm_rank(machine, &rank);
    struct offer offer = {.id = -1};
    struct segment *segment = rank ? NULL : create(&offer);
    MPI_Bcast(&offer, sizeof offer, MPI_BYTE, 0, machine);
    if (rank)
        segment = join(offer);
    return segment ? &segment->flag : NULL;
}

void machine_flag_close(atomic_int *flag) {
    if (flag)
        shmdt(flag);
}
