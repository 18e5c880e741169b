using Fusion.Runtime;

namespace Fusion.Embedding.Tests;

/// <summary>Spans that change while a matrix is built from them give a well-formed matrix or an exception.</summary>
public sealed class ChangingInputTests
{
    /// <summary>Enough for three threads to take a part each.</summary>
    private const int Entries = 60_000;

    private const int Height = 1000;
    private const int Rounds = 60;

    /// <summary>The builder's paths.</summary>
    public enum Layout
    {
        Shuffled,
        Ordered,
        Hypersparse,
        Mirrored,
    }

    public static MatrixTheoryData<Layout, int> Cases => new(Enum.GetValues<Layout>(), [1, 2, 3]);

    /// <summary>The builder allocates between its passes, so this reaches each gap whatever the scheduler does.</summary>
    [Theory]
    [MemberData(nameof(Cases))]
    public void AChangeBetweenTwoPassesIsNoticed(Layout layout, int threads)
    {
        const int MostAllocations = 5;
        Action<Input>[] changes =
        [
            input => input.Rows[0] = input.Rows[^1],
            input => input.Rows[^1] = input.Rows[0],
            input => input.Rows[Entries / 2]++,
            input => Array.Fill(input.Rows, input.Rows[^1]),
            input => input.Rows[100] = 1L << 60,
            input => input.Columns[100] = -7,
        ];
        var noticed = 0;
        foreach (var (change, moment) in changes.SelectMany(_ => Enumerable.Range(0, MostAllocations), (c, m) => (c, m)))
        {
            using var context = Fixtures.Host(threads);
            var (input, allocations) = (new Input(layout), 0);
            void OnAllocation(Block block)
            {
                if (block.Pool == context.Resources.Pool && allocations++ == moment)
                {
                    change(input);
                }
            }

            Block.Allocated += OnAllocation;
            try
            {
                noticed += input.BuildAndCheck(context, round: 1) is InvalidOperationException ? 1 : 0;
            }
            finally
            {
                Block.Allocated -= OnAllocation;
            }
        }

        // Ordered tuples are read in one pass, and have no second to disagree with it.
        Assert.True(noticed > 0 || layout == Layout.Ordered);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void ARacingWriterCorruptsNothing(Layout layout, int threads)
    {
        using var context = Fixtures.Host(threads);
        var input = new Input(layout);
        WhileRepeating(input.Flicker, () =>
        {
            for (var round = 1; round <= Rounds; round++)
            {
                input.BuildAndCheck(context, round);
            }
        });

        Assert.Null(input.BuildAndCheck(context, Rounds + 1));
    }

    /// <summary>The writer moves the last entry of the first part between rows, and the tuples stay in order.</summary>
    [Fact]
    public void ThreadsAgreeOnTheOrderedEntryBetweenTheirParts()
    {
        const int Count = 40_000;
        using var context = Fixtures.Host();
        var seam = 0L;
        context.Resources.Ranges(Count, Count, (from, to) => Interlocked.Add(ref seam, from == 0 ? to : 0));
        Assert.InRange(seam, 1, Count - 1);
        long[] columns = Fixtures.Numbers(Count), rows = [.. columns.Select(k => k < seam ? 0L : Height - 1)];
        long[] litter = [.. Enumerable.Repeat(-1L, Height + 1)];
        WhileRepeating(random => rows[seam - 1] = random.Next(Height), () =>
        {
            for (var round = 0; round < 10 * Rounds; round++)
            {
                // The next offsets reuse this block, so one that is left unwritten is negative.
                Vector.FromDense<long>(litter, context).Dispose();
                var error = Record.Exception(() =>
                {
                    using var matrix = Matrix.FromEntries(Height, Count, rows, columns, 1L, context: context);
                    using var view = matrix.ViewCsr();
                    var offsets = view.Offsets.ToArray();
                    Assert.Equal(offsets.Order(), offsets);
                    Assert.Equal((0, Count), (offsets[0], offsets[^1]));
                });
                Assert.True(error is null or InvalidOperationException, error?.ToString());
            }
        });
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void RepeatsKeepTheirOrderAcrossThreads(int threads)
    {
        using var context = Fixtures.Host(threads);
        long[] values = Fixtures.Numbers(Entries), rows = [.. values.Select(k => k % 7)], columns = new long[Entries];
        var digest = BinaryOp.Create<long>((a, b) => (a * 31) + b);

        using var matrix = Matrix.FromEntries<long>(7, 1, rows, columns, values, digest, context);

        Assert.Equal(values.GroupBy(k => k % 7).Select(row => row.Aggregate((a, b) => (a * 31) + b)), matrix.ToDense());
    }

    [Fact]
    public void AWildRowDoesNotMisleadTheSearchForTheOthers()
    {
        using var context = Fixtures.Host();
        long[] rows = [5, long.MinValue], columns = [0, 0];
        var error = Assert.Throws<ArgumentOutOfRangeException>(
            () => Matrix.FromEntries(1000, 1, rows, columns, 1, context: context));
        Assert.StartsWith("Entry 1 is at", error.Message, StringComparison.Ordinal);
        Assert.Equal(0, context.Statistics.BytesInUse);
    }

    private static void WhileRepeating(Action<Random> write, Action read)
    {
        var (random, done) = (new Random(TestEnvironment.Seed), false);
        Fixtures.Together(2, thread =>
        {
            try
            {
                while (thread == 0 && !Volatile.Read(ref done))
                {
                    write(random);
                }

                if (thread == 1)
                {
                    read();
                }
            }
            finally
            {
                Volatile.Write(ref done, true);
            }
        });
    }

    /// <summary>Each tuple has a column of its own and a value that names it, so a lost or stale entry shows.</summary>
    private sealed class Input
    {
        private const long Width = Height + Entries;

        private readonly Layout layout;
        private readonly long[] values = new long[Entries];

        public Input(Layout layout)
        {
            var all = Fixtures.Numbers(Entries);
            this.layout = layout;
            Rows = [.. all.Select(k => layout == Layout.Ordered ? k * (Height - 1) / Entries : k * 10 % (Height - 10))];
            Columns = [.. all.Select(k => Height + k)];
        }

        public long[] Rows { get; }

        public long[] Columns { get; }

        /// <summary>Changes one index for a moment, mostly to another valid one.</summary>
        public void Flicker(Random random)
        {
            var (k, wild) = (random.Next(Entries), random.Next(4) == 0);
            ref var index = ref wild && random.Next(2) == 0 ? ref Columns[k] : ref Rows[k];
            var old = index;
            Volatile.Write(ref index, wild ? random.NextInt64(long.MinValue, 0) : random.Next(Height));
            Thread.SpinWait(random.Next(200));
            Volatile.Write(ref index, old);
        }

        /// <summary>Gives the exception, if the build was refused.</summary>
        public Exception? BuildAndCheck(Context context, int round)
        {
            for (var k = 0; k < Entries; k++)
            {
                values[k] = (round * Width) + Height + k;
            }

            Matrix<long>? matrix = null;
            var height = layout == Layout.Hypersparse ? 1L << 40 : Height;
            var error = Record.Exception(() => matrix = layout == Layout.Mirrored
                ? Matrix.FromSymmetricEntries<long>(Width, Rows, Columns, values, context: context)
                : Matrix.FromEntries<long>(height, Width, Rows, Columns, values, context: context));
            if (matrix is not null)
            {
                Check(matrix, round);
                matrix.Dispose();
            }
            else if (error is not ArgumentOutOfRangeException)
            {
                var refusal = Assert.IsType<InvalidOperationException>(error);
                Assert.Contains("changed while", refusal.Message, StringComparison.Ordinal);
            }

            Assert.Equal(0, context.Statistics.BytesInUse);
            return error;
        }

        private void Check(Matrix<long> matrix, int round)
        {
            var (last, count, width) = ((-1L, -1L), 0, matrix.Columns);
            foreach (var (row, column, value) in matrix.Entries())
            {
                var inOrder = last.CompareTo((row, column)) < 0 && column >= 0 && column < width;
                if (!inOrder || value != (round * Width) + Math.Max(row, column))
                {
                    Assert.Fail($"After {last} comes ({row}, {column}) = {value}.");
                }

                (last, count) = ((row, column), count + 1);
            }

            Assert.Equal(layout == Layout.Mirrored ? 2 * Entries : Entries, count);
        }
    }
}
