// Spells what ILGPU writes in OpenCL C 1.2, which is all that oclgrind runs. A macro may rename, but must not add or drop
// any ordering: the tests would then pass on kernels that users do not get.
#define __generic __global
#define atomic_int volatile __global int
#define atomic_uint volatile __global uint
#define atomic_long volatile __global long
#define atomic_ulong volatile __global ulong
#define atomic_fetch_add atom_add
#define atomic_fetch_and atom_and
#define atomic_fetch_or atom_or
#define atomic_fetch_xor atom_xor
#define atomic_fetch_min atom_min
#define atomic_fetch_max atom_max
#define atomic_exchange atom_xchg
// ILGPU takes the old value from *e, whether or not the exchange was made.
#define atomic_compare_exchange_strong(p,e,v) ({ __typeof__(*(e)) want = *(e); (*(e) = atom_cmpxchg(p,want,v)) == want; })
#define work_group_barrier(f) barrier(f)
