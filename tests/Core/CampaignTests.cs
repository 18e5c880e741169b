using Fusion.Programs;

namespace Fusion.Core.Tests;

/// <summary>The start of a campaign, as far as it takes to exercise every rule, variant and view.</summary>
[CollectionDefinition(DisableParallelization = true)]
[Collection(typeof(CampaignTests))]
public sealed class CampaignTests(ITestOutputHelper output)
{
    [Fact]
    public void HostileProgramsAgreeWithTheReferenceAndStayInBounds()
    {
        var campaign = new Campaign(TestEnvironment.Seed) { LeastShapes = 100 };

        campaign.Run();

        output.WriteLine($"{campaign}\n{campaign.Exercised}");
        Assert.InRange(campaign.Executions, 200, long.MaxValue);
    }
}
