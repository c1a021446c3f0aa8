#include "history/ancestry/results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "core/files.hpp"
#include "core/text.hpp"
#include "genetide/error.hpp"
#include "input/tables/words.hpp"

namespace genetide {

NLOHMANN_JSON_SERIALIZE_ENUM(RootSource, {{RootSource::assumed, "assumed"},
                                          {RootSource::inferred, "inferred"},
                                          {RootSource::user_tree, "user_tree"},
                                          {RootSource::outgroup, "outgroup"}})
// Files of earlier releases lack the later fields, which then keep their defaults.
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(MeanAndInterval, mean, low, high)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Extent, low, high)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(ChangeTotal, all, in_table, expected, listed, in_table_95,
                                                range)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(NodeResult, name, support, samples, genes, families,
                                                genes_in_table, families_in_table, gains, losses, expansions,
                                                contractions, duplication_factor, loss_factor,
                                                transfer_factor, unusual, genes_in_table_95,
                                                families_in_table_95, genes_by_model, share_from_tree,
                                                genes_range, families_range)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(FamilyResult, name, annotations, genes, genomes, root_mean,
                                                root_present, gains, losses, expansions, contractions,
                                                duplication, loss, transfer, relative_rate, group, p_fast,
                                                p_slow, p_fit, unusual)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(PredictiveBin, label, observed, simulated)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(PredictiveCheck, name, title, bin_label, value_label, bins,
                                                p_value, fits, sentence, misfit, by_chance, tolerable, size,
                                                named, effect)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(ChangeListing, min_probability, count, false_discovery_rate,
                                                has_regions)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(SignificantChange, family, node, before, after, p_value,
                                                q_value, p_own_kind)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Enrichment, node, is_expansion, term, description, families,
                                                changed, with_term, expected, p_value, q_value, repeats)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Association, family, group, state, effect, p_value, q_value,
                                                supporting, opposing)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(TraitRate, rate, state, factor, p_value)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(TraitResult, name, cells, arose_once, associated, families,
                                                rates, enriched)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Wgd, node, copies, age, retention)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Turnover, gained_per_gene, lost_per_gene, gained_per_genome,
                                                lost_per_genome)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(AncestryResults, nodes, root_source, outgroup, root_note,
                                                notes, samples, listing, annotation_names, families,
                                                unusual_below, simulated_tables, checks, has_tests,
                                                significant, terms_note, enriched, wgds, averages_trees,
                                                is_preliminary, was_rushed, made_from, turnover, fdr,
                                                traits_note, traits, false_presences, false_absences)

namespace {

constexpr int ancestry_version = 1;
constexpr const char* ancestry_file = "ancestry.json";

/// JSON has no NaN, and writes null for it.
void restore_missing_numbers(nlohmann::json& document) {
    std::vector<nlohmann::json*> pending{&document};
    while (!pending.empty()) {
        nlohmann::json& value = *pending.back();
        pending.pop_back();
        if (value.is_null()) value = no_value;
        if (!value.is_structured()) continue;
        for (nlohmann::json& part : value) pending.push_back(&part);
    }
}

Tree stored_tree(const nlohmann::json& stored) {
    Tree tree;
    tree.root = stored.at("root");
    tree.nodes.resize(stored.at("children").size());
    for (int node = 0; node < tree.size(); ++node) {
        tree[node].length = stored.at("lengths").at(node);
        stored.at("children").at(node).get_to(tree[node].children);
        if (tree[node].children.empty() && tree.leaf_count++ != node) throw std::range_error("late leaf");
        for (const int child : tree[node].children) {
            if (tree.nodes.at(child).parent != no_node) throw std::range_error("a node has two parents");
            tree[child].parent = node;
        }
    }
    if (tree.nodes.at(tree.root).parent != no_node || tree.postorder().size() != tree.nodes.size()) {
        throw std::range_error("the nodes form no tree");
    }
    return tree;
}

/// Those that include the families outside the table.
template <class Results>
auto totals_of(Results& results, int node) {
    auto& at = results.nodes[node];
    std::vector totals{&at.genes, &at.families};
    if (node != results.tree.root)
        totals.insert(totals.end(),
                      {&at.gains.all, &at.losses.all, &at.expansions.all, &at.contractions.all});
    return totals;
}

}  // namespace

std::size_t AncestryResults::description_column() const {
    const auto describes = [](const std::string& name) {
        return is_among(key_of(name), "description desc familydesc familydescription annotation product");
    };
    return std::ranges::find_if(annotation_names, describes) - annotation_names.begin();
}

std::string AncestryResults::description(int family) const {
    const std::size_t column = description_column();
    return column < annotation_names.size() ? families.at(family).annotations[column] : "";
}

bool lacks_totals(const AncestryResults& results, int node) {
    return std::ranges::any_of(totals_of(results, node),
                               [](const MeanAndInterval* total) { return std::isnan(total->mean); });
}

// The families outside the table number about those in it over the probability of being in it. Some rates
// make that probability as small as they please at no cost in likelihood, and the table then says nothing of
// them.
void withhold_meaningless_totals(AncestryResults& results) {
    constexpr int farthest_extrapolation = 1000;
    double largest_genome = 1;
    for (const NodeResult& node : results.nodes)
        largest_genome = std::max(largest_genome, node.genes_in_table);
    std::vector<std::string> names;
    for (int node = results.tree.size() - 1; node >= 0; --node) {
        for (MeanAndInterval* total : totals_of(results, node)) {
            if (!std::isfinite(total->mean + total->low + total->high) ||
                total->mean > farthest_extrapolation * largest_genome) {
                *total = {};
            }
        }
        if (lacks_totals(results, node)) names.push_back(results.nodes[node].name);
    }
    const std::string note = fmt::format(
        "Some sizes or totals of changes are NA at {}, because the families outside the table cannot be "
        "estimated: at these rates they are beyond computing, or outnumber the table's largest genome over "
        "{} times. Figures for the table's own families are unaffected. Try a model with transfer or with "
        "fewer rate groups.",
        list_some(names), farthest_extrapolation);
    if (!names.empty() && std::ranges::find(results.notes, note) == results.notes.end())
        results.notes.push_back(note);
}

std::string count_in_words(const MeanAndInterval& count) {
    if (std::isnan(count.low)) return fmt::format("{:.6g}", std::round(count.mean));
    return fmt::format("{:.6g} ({:.6g} to {:.6g})", std::round(count.mean), std::round(count.low),
                       std::round(count.high));
}

std::vector<std::string> turnover_in_words(const AncestryResults& results) {
    const auto sentence = [](const char* unit, const MeanAndInterval& gained, const MeanAndInterval& lost) {
        const auto rate = [](const MeanAndInterval& each) {
            const int decimals =
                each.mean > 0 ? std::max(0, 2 - static_cast<int>(std::floor(std::log10(each.mean)))) : 0;
            return fmt::format("{1:.{0}f} ({2:.{0}f} to {3:.{0}f})", std::min(decimals, 14), each.mean,
                               each.low, each.high);
        };
        return fmt::format("Genes per {} and unit of time: {} gained, {} lost.", unit, rate(gained),
                           rate(lost));
    };
    const Turnover& all = results.turnover;
    if (std::isnan(all.gained_per_gene.mean)) return {};
    return {sentence("gene", all.gained_per_gene, all.lost_per_gene),
            sentence("genome", all.gained_per_genome, all.lost_per_genome)};
}

std::string root_size_in_words(const AncestryResults& results) {
    const NodeResult& root = results.nodes[results.tree.root];
    return fmt::format(
        "Genes at the root: {}, in {:.6g} of the table's families. {}", count_in_words(root.genes_of_table()),
        std::round(root.families_in_table),
        lacks_totals(results, results.tree.root)
            ? "With all others: NA, because the families outside the table cannot be estimated."
            : fmt::format("Extrapolated to families that are in no table: {:.0f}.", root.genes.mean));
}

std::string significance_in_words(const AncestryResults& results) {
    if (!results.has_tests)
        return results.listing.has_regions
                   ? fmt::format(
                         "Presence has no sizes to test. In their place, listed_changes.tsv has the {} that "
                         "are probable.",
                         counted(results.listing.count, "gain or loss", "gains and losses"))
                   : "No change was tested for significance.";
    const auto expansions = std::ranges::count_if(results.significant, &SignificantChange::is_expansion);
    std::string text =
        fmt::format("Significant at q = {}: {} and {}.", results.fdr, counted(expansions, "expansion"),
                    counted(results.significant.size() - expansions, "contraction"));
    if (!results.terms_note.empty())
        text += fmt::format(" Enriched among them: {}, counted by branch.",
                            counted(results.enriched.size(), "term"));
    return text;
}

std::string trait_in_words(const AncestryResults& results, const TraitResult& trait) {
    std::string text = fmt::format("{} with {}", counted(trait.associated, "family goes", "families go"),
                                   in_quotes(trait.name));
    if (trait.associated > 0)
        text += ", above all " + in_quotes(results.families.at(trait.families.at(0).family).name);
    text += '.';
    if (!trait.arose_once.empty())
        text += fmt::format(
            " The state {} arose once, so it cannot be told from anything else that changed on that branch.",
            list_some(trait.arose_once));
    for (const auto& [rate, state, factor, p_value] : trait.rates) {
        if (!(p_value <= results.fdr)) continue;
        text += fmt::format(" The rate of {} is {:.3g} times as high ({:.3g} to {:.3g}) {}.",
                            rate == "transfer" ? "gain" : rate, factor.mean, factor.low, factor.high,
                            state.empty() ? "per standard deviation" : "with " + in_quotes(state));
    }
    return text;
}

void store_ancestry(const std::filesystem::path& folder, const AncestryResults& results) {
    nlohmann::json document = results;
    document["version"] = ancestry_version;
    document["tree"]["root"] = results.tree.root;
    for (const Node& node : results.tree.nodes) {
        document["tree"]["children"].push_back(node.children);
        document["tree"]["lengths"].push_back(node.length);
    }
    replace_file(folder / ancestry_file,
                 document.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) + '\n');
}

std::optional<AncestryResults> read_ancestry(const std::filesystem::path& folder) {
    const std::filesystem::path path = folder / ancestry_file;
    if (!std::filesystem::exists(path)) return std::nullopt;
    const std::string text = read_file(path);
    try {
        nlohmann::json document = nlohmann::json::parse(text);
        if (document.at("version") != ancestry_version) throw std::range_error("it is of another version");
        restore_missing_numbers(document);
        auto results = document.get<AncestryResults>();
        results.tree = stored_tree(document.at("tree"));
        const bool annotated = std::ranges::all_of(results.families, [&](const FamilyResult& family) {
            return family.annotations.size() == results.annotation_names.size();
        });
        const auto has_node = [&](const auto& each) {
            return each.node >= 0 && each.node < results.tree.size();
        };
        const bool is_linked = std::ranges::all_of(results.significant,
                                                   [&](const SignificantChange& each) {
                                                       return has_node(each) && each.family >= 0 &&
                                                              each.family < results.families.size();
                                                   }) &&
                               std::ranges::all_of(results.enriched, has_node) &&
                               std::ranges::all_of(results.wgds, has_node);
        if (!annotated || !is_linked || results.nodes.size() != results.tree.nodes.size()) {
            throw std::range_error("its parts differ in size");
        }
        withhold_meaningless_totals(results);
        return results;
    } catch (const std::exception& error) {
        throw InputError(fmt::format("{} cannot be read ({}); `genetide ancestors {}` writes it anew",
                                     path.string(), error.what(), folder.string()));
    }
}

}  // namespace genetide
