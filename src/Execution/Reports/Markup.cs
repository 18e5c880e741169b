using System.Globalization;
using System.Net;
using System.Text;

namespace Fusion.Reports;

/// <summary>HTML under construction. Only the literal parts of what is added are markup: every hole is escaped.</summary>
internal sealed class Markup
{
    private readonly StringBuilder text = new();

    public void Add(FormattableString piece)
    {
        var holes = Array.ConvertAll(piece.GetArguments(), hole => hole switch
        {
            double number => Math.Round(number, 3),
            int or long => hole,
            _ => (object?)WebUtility.HtmlEncode(hole?.ToString()),
        });
        text.AppendFormat(CultureInfo.InvariantCulture, piece.Format, holes).Append('\n');
    }

    public override string ToString() => text.ToString();
}
