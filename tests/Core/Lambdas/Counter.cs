using System.Runtime.CompilerServices;

namespace Fusion.Core.Tests;

internal interface ICounter
{
    int Ticket { get; }

    int Next();

    int Skip(int steps);

    int Twice() => Next() + Next();
}

/// <summary>A struct that changes itself in every way that an expression can make it.</summary>
internal record struct Counter(int Start) : ICounter
{
    public int State = Start;

    public int Taken => State += 10;

    int ICounter.Ticket => State += 1000;

    public int this[int steps] => State += steps;

    public static int operator +(in Counter counter, int steps) => Unsafe.AsRef(in counter).State += steps;

    public static int Bump(in Counter counter) => ++Unsafe.AsRef(in counter).State;

    public static int Bump(Counter counter) => -counter.State;

    public static int BumpReference(ref readonly int state) => ++Unsafe.AsRef(in state);

    public int Next() => ++State;

    public int Add(int steps) => State += steps;

    public Counter Absorb(Counter other) => new((State += other.State) + (other.State = 0));

    public readonly int Peek() => State;

    int ICounter.Skip(int steps) => State += steps;

    public override readonly string ToString() => $"{State}";
}
