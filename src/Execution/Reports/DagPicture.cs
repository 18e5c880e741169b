using Fusion.Planning;

namespace Fusion.Reports;

/// <summary>
/// A diagram as SVG, in layers from the inputs down. An edge that skips a layer has a narrow place of its own there, so that
/// it passes between the boxes.
/// </summary>
internal static class DagPicture
{
    private const int Height = 36, Pitch = 62, Gap = 12, LongestLabel = 44, Colours = 6;
    private const double Letter = 6.7;

    private sealed class Place(Box? box, double width, List<Place> above)
    {
        public Box? Box => box;

        public double Width => width;

        public List<Place> Above => above;

        public double X { get; set; }
    }

    public static void Draw(Markup page, Diagram diagram)
    {
        var layers = Arrange(diagram.Boxes);
        var widths = Array.ConvertAll(layers, layer => layer.Sum(place => place.Width + Gap));
        var width = widths.DefaultIfEmpty().Max();
        page.Add(
            $"<svg class='dag' role='img' aria-label='{diagram.Title}' width='{width}' height='{(layers.Length * Pitch) - 20}'>");
        for (var depth = 0; depth < layers.Length; depth++)
        {
            // A place goes under the mean of its inputs, and a leaf, which has none, in the middle.
            var (left, top) = ((width - widths[depth] + Gap) / 2, 3 + (depth * Pitch));
            foreach (var place in layers[depth].OrderBy(
                place => place.Above.Select(other => other.X).DefaultIfEmpty(width / 2).Average()))
            {
                place.X = left + (place.Width / 2);
                left += place.Width + Gap;
                Draw(page, place, top);
            }
        }

        page.Add($"</svg>");
    }

    private static List<Place>[] Arrange(Box[] boxes)
    {
        // Each node stands as low as its consumers allow.
        var heights = new int[boxes.Length];
        foreach (var box in boxes.AsEnumerable().Reverse())
        {
            Array.ForEach(box.Inputs, input => heights[input] = Math.Max(heights[input], heights[box.Number] + 1));
        }

        var layers = Enumerable.Range(0, heights.DefaultIfEmpty(-1).Max() + 1).Select(_ => new List<Place>()).ToArray();
        var places = new Dictionary<(int Node, int Height), Place>();
        Place Put(int node, int height, Place place)
        {
            layers[^(height + 1)].Add(place);
            return places[(node, height)] = place;
        }

        Place Reach(int node, int height) =>
            places.GetValueOrDefault((node, height)) ?? Put(node, height, new(null, 2, [Reach(node, height + 1)]));
        foreach (var box in boxes)
        {
            var (height, letters) = (heights[box.Number], Math.Max(Short(box.Heading).Length, Caption(box).Length));
            Put(box.Number, height, new(box, 14 + (Letter * letters), [.. box.Inputs.Select(input => Reach(input, height + 1))]));
        }

        return layers;
    }

    private static void Draw(Markup page, Place place, int top)
    {
        var (from, middle) = (top - Pitch + Height, top - ((Pitch - Height) / 2));
        foreach (var (number, input) in place.Above.Index())
        {
            // Inputs arrive from left to right, in order.
            var x = place.X + ((number - ((place.Above.Count - 1) / 2.0)) * Math.Min(14, place.Width / place.Above.Count));
            page.Add(
                $"<path d='M{input.X} {from}C{input.X} {middle} {x} {middle} {x} {top}v{(place.Box is null ? Height : 0)}'/>");
        }

        if (place.Box is { } box)
        {
            var fill = box.Group > 0 ? FormattableString.Invariant($"group{box.Group % Colours}")
                : box.Node.Operation.IsLeaf ? "leaf"
                : "plain";
            page.Add(
                $"<g class='{fill}{(box.IsResult ? " result" : "")}{(box.IsNew ? " new" : "")}'><title>{box.Heading}</title>");
            page.Add($"<rect x='{place.X - (place.Width / 2)}' y='{top}' width='{place.Width}' height='{Height}' rx='5'/>");
            page.Add($"<text x='{place.X}' y='{top + 15}'>{Short(box.Heading)}</text>");
            page.Add($"<text x='{place.X}' y='{top + 29}' class='quiet'>{Caption(box)}</text></g>");
        }
    }

    private static string Caption(Box box) =>
        Short(box.Node.Signature) + (box.Group > 0 ? FormattableString.Invariant($" #{box.Group}") : "");

    private static string Short(string label) => label.Length <= LongestLabel ? label : label[..(LongestLabel - 1)] + "…";
}
