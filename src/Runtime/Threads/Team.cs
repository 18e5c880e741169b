using System.Runtime.ExceptionServices;

namespace Fusion.Runtime;

/// <summary>Work in numbered tasks, which may run in any order and at once.</summary>
internal interface ITasks
{
    void Run(int task, int worker);
}

/// <summary>
/// The process's one set of worker threads. They spin briefly between jobs, which makes a dispatch cost under a
/// microsecond, and then park. A caller that finds them busy works alone, and a worker stands down to leave it a core.
/// </summary>
internal static class Team
{
    public const int MostThreads = 256;

    private const int Spins = 30_000;

    private static readonly List<Worker> Workers = [];
    private static volatile Job? current;
    private static int leader;
    private static int alone;

    [ThreadStatic]
    private static bool isWorker;

    /// <summary>
    /// The calling thread's id; negated inside the job that it leads, since the workers are not part of what it starts there.
    /// </summary>
    public static int Caller => Environment.CurrentManagedThreadId is var thread && thread == leader ? -thread : thread;

    /// <summary>Whether this thread is running inside unfinished work that a <see cref="Caller"/> started.</summary>
    public static bool IsInside(int caller) =>
        Math.Abs(caller) == Environment.CurrentManagedThreadId || (isWorker && caller == leader);

    public static void Run(ITasks tasks, int count, int threads, CancellationToken cancellation)
    {
        var job = new Job(tasks, count, Math.Min(count, threads), cancellation);
        if (count <= 1)
        {
            job.Work(0);
        }
        else if (job.Threads > 1 && Interlocked.CompareExchange(ref leader, Environment.CurrentManagedThreadId, 0) == 0)
        {
            Lead(job);
        }
        else
        {
            Interlocked.Increment(ref alone);
            job.Work(0);
            Interlocked.Decrement(ref alone);
        }

        job.Failure?.Throw();
    }

    private static void Lead(Job job)
    {
        try
        {
            while (Workers.Count < job.Threads - 1)
            {
                Workers.Add(new Worker(Workers.Count + 1));
            }

            current = job;
            Interlocked.MemoryBarrier();
            for (var k = 0; k < job.Threads - 1; k++)
            {
                Workers[k].Wake();
            }
        }
        finally
        {
            // Nothing may end this wait early, not even Thread.Interrupt: the workers hold pointers into the caller's memory.
            job.Work(0);
            for (var spins = 0L; !job.IsDone; spins++)
            {
                if (spins < Spins / 64 || !Thread.Yield())
                {
                    Thread.SpinWait(1);
                }
            }

            current = null;
            Volatile.Write(ref leader, 0);
        }
    }

    /// <summary>
    /// Each worker starts on a share of its own, and then helps with the others'. From one job to the next it so keeps the same
    /// part of a vector, which is still in its cache.
    /// </summary>
    private sealed class Job(ITasks tasks, int count, int threads, CancellationToken cancellation)
    {
        /// <summary>A cache line's worth of counters, so that no two shares' counters are in one.</summary>
        private const int Apart = 16;

        private readonly int[] claimed = new int[(threads + 1) * Apart];
        private volatile bool allClaimed;
        private int finished;

        public int Threads => threads;

        public ExceptionDispatchInfo? Failure { get; private set; }

        public bool HasTasks => !allClaimed;

        public bool IsDone => Volatile.Read(ref finished) == count;

        /// <summary>Whether the job may use this worker, and a core is left for it by the callers that work alone.</summary>
        public bool Wants(int worker) =>
            worker < threads && worker + Volatile.Read(ref alone) < Math.Max(threads, Environment.ProcessorCount);

        public void Work(int worker)
        {
            for (var passed = 0; passed < threads;)
            {
                if (worker != 0 && !Wants(worker))
                {
                    return;
                }

                var share = (worker + passed) % threads;
                var task = Start(share) + Interlocked.Increment(ref claimed[(share + 1) * Apart]) - 1;
                if (task >= Start(share + 1))
                {
                    passed++;
                    continue;
                }

                try
                {
                    if (Failure is null)
                    {
                        cancellation.ThrowIfCancellationRequested();
                        tasks.Run(task, worker);
                    }
                }
                catch (Exception exception)
                {
                    Failure ??= ExceptionDispatchInfo.Capture(exception);
                }
                finally
                {
                    Interlocked.Increment(ref finished);
                }
            }

            allClaimed = true;
        }

        private int Start(int share) => (int)((long)count * share / threads);
    }

    private sealed class Worker
    {
        private readonly object bell = new();
        private readonly int number;
        private int parked;

        public Worker(int number)
        {
            this.number = number;
            new Thread(Serve) { IsBackground = true, Name = "Fusion worker" }.UnsafeStart();
        }

        public void Wake()
        {
            if (Volatile.Read(ref parked) != 0)
            {
                lock (bell)
                {
                    Monitor.Pulse(bell);
                }
            }
        }

        private Job? Offered() => current is { HasTasks: true } job && job.Wants(number) ? job : null;

        // Its own frame, so that a parked worker holds no reference to a finished job's memory.
        [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.NoInlining)]
        private bool TryWork()
        {
            var job = Offered();
            job?.Work(number);
            return job is not null;
        }

        [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.NoInlining)]
        private bool IsNeeded() => Offered() is not null;

        private void Serve()
        {
            isWorker = true;
            while (true)
            {
                for (var spins = 0; spins < Spins; spins = TryWork() ? 0 : spins + 1)
                {
                    Thread.SpinWait(1);
                }

                lock (bell)
                {
                    Interlocked.Exchange(ref parked, 1);
                    if (!IsNeeded())
                    {
                        Monitor.Wait(bell);
                    }

                    parked = 0;
                }
            }
        }
    }
}
