namespace Fusion.Programs;

/// <summary>
/// A number with as few laws as a semiring's operators can have: + and * are each associative, and neither commutes with itself
/// nor distributes over the other. One method changes the value that it is called on.
/// </summary>
internal record struct Twist(int Turn, int Shift)
{
    public static Twist AdditiveIdentity => new(0, 0);

    public static Twist MultiplicativeIdentity => new(1, 0);

    /// <summary>An odd turn mirrors the shift that follows it.</summary>
    public static Twist operator +(Twist a, Twist b) => new(a.Turn + b.Turn, a.Shift + ((1 - (2 * (a.Turn & 1))) * b.Shift));

    public static Twist operator -(Twist a) => new(-a.Turn, -a.Shift);

    public static Twist operator -(Twist a, Twist b) => new(a.Turn - b.Turn, a.Shift - b.Shift);

    /// <summary>Composes the maps x → Turn · x + Shift.</summary>
    public static Twist operator *(Twist a, Twist b) => new(a.Turn * b.Turn, (a.Turn * b.Shift) + a.Shift);

    public Twist Advance()
    {
        Shift++;
        return this;
    }
}
