// Spells what ILGPU writes with Clang's built-ins, since PoCL's library has no overloads for generic pointers. A macro may
// rename, but must not add or drop any ordering: the tests would then pass on kernels that users do not get.
#define __generic __attribute__((opencl_generic))
#undef atomic_fetch_add
#undef atomic_fetch_and
#undef atomic_fetch_or
#undef atomic_fetch_xor
#undef atomic_fetch_min
#undef atomic_fetch_max
#undef atomic_exchange
#undef atomic_compare_exchange_strong
#undef work_group_barrier
// The order and scope that OpenCL gives an atomic which names neither.
#define BY_DEFAULT __ATOMIC_SEQ_CST,__OPENCL_MEMORY_SCOPE_DEVICE
#define atomic_fetch_add(p,v) __opencl_atomic_fetch_add(p,v,BY_DEFAULT)
#define atomic_fetch_and(p,v) __opencl_atomic_fetch_and(p,v,BY_DEFAULT)
#define atomic_fetch_or(p,v) __opencl_atomic_fetch_or(p,v,BY_DEFAULT)
#define atomic_fetch_xor(p,v) __opencl_atomic_fetch_xor(p,v,BY_DEFAULT)
#define atomic_fetch_min(p,v) __opencl_atomic_fetch_min(p,v,BY_DEFAULT)
#define atomic_fetch_max(p,v) __opencl_atomic_fetch_max(p,v,BY_DEFAULT)
#define atomic_exchange(p,v) __opencl_atomic_exchange(p,v,BY_DEFAULT)
#define atomic_compare_exchange_strong(p,e,v) __opencl_atomic_compare_exchange_strong(p,e,v,__ATOMIC_SEQ_CST,BY_DEFAULT)
#define work_group_barrier(f) barrier(f)
