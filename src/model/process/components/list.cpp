// The one list of components, and the words that choose them.
#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "genetide/error.hpp"
#include "model/process/component.hpp"

namespace genetide {
namespace {

constexpr int most_classes = 64;

struct Choice {
    const char* word;
    ComponentMaker* make = nullptr;
    int classes = 1;  ///< Unless the word ends in :K. With 0 it must.
};

constexpr std::array<Choice, 4> family_choices{{{"same"},
                                                {"gamma", gamma_families, 4},
                                                {"groups", rate_groups, 0},
                                                {"lognormal", lognormal_families, 16}}};
constexpr std::array<Choice, 5> root_choices{{{"equilibrium", equilibrium_root},
                                              {"poisson", poisson_root},
                                              {"negative-binomial", negative_binomial_root},
                                              {"heavy-tailed", heavy_tailed_root},
                                              {"stem", stem_root}}};
constexpr std::array<Choice, 3> branch_choices{
    {{"same"}, {"free", free_branch_rates}, {"by-family", branch_rates_by_family}}};

struct ProcessChoice {
    const char* word;
    const char* other_word;
    bool has_duplication;
    bool has_transfer;
    const char* description;
    bool has_two_states = false;
};

constexpr std::array<ProcessChoice, 5> process_choices{
    {{"full", "full", true, true, "gene duplication, loss and transfer"},
     {"no-transfer", "gu-zhang", true, false, "gene duplication and loss without transfer"},
     {"no-duplication", "huson-steel", false, true, "gene loss and transfer without duplication"},
     {"hahn", "cafe", false, false, "equal gene duplication and loss without transfer"},
     {"presence", "presence", false, true, "gain and loss of families", true}}};

/// Leaves the standard form in `word`.
template <class Choices>
auto choose(const std::string& option, std::string& word, const Choices& choices) {
    std::vector<std::string> words;
    for (const auto& choice : choices) {
        words.emplace_back(choice.word);
        if (lower_case(word) != choice.word) continue;
        word = choice.word;
        return choice;
    }
    throw InputError(fmt::format("{} {} is none of {}{}", option, in_quotes(word), join(words, ", "),
                                 did_you_mean(word, words)));
}

void choose_process(Model& model) {
    for (const ProcessChoice& choice : process_choices) {
        if (lower_case(model.spec.process) == choice.other_word) model.spec.process = choice.word;
    }
    const ProcessChoice process = choose("--model", model.spec.process, process_choices);
    model.has_duplication = process.has_duplication;
    model.has_transfer = process.has_transfer;
    model.duplication_is_loss = !process.has_duplication && !process.has_transfer;
    model.has_two_states = process.has_two_states;
    model.process_words = process.description;
    const ModelSpec& spec = model.spec;
    const std::string root = lower_case(spec.root);
    const char* const of_copies = !spec.wgds.empty()                                      ? "--wgd"
                                  : root == "negative-binomial" || root == "heavy-tailed" ? "that --root"
                                                                                          : nullptr;
    if (model.has_two_states && of_copies != nullptr)
        throw InputError(fmt::format("--model presence knows no copy numbers, which {} is about", of_copies));
}

ComponentMaker* choose_families(Model& model) {
    const std::string given = model.spec.family_rates;
    const auto colon = given.find(':');
    std::string word = given.substr(0, colon);
    const Choice choice = choose("--family-rates", word, family_choices);
    const auto classes =
        colon == std::string::npos ? choice.classes : parse_integer(given.substr(colon + 1)).value_or(0);
    if (classes < 1 || classes > most_classes || (choice.make == nullptr && colon != std::string::npos)) {
        throw InputError(
            fmt::format("--family-rates {}: give same, gamma:K, groups:K or lognormal:K, with K from 1 to {}",
                        in_quotes(given), most_classes));
    }
    model.classes = static_cast<int>(classes);
    model.spec.family_rates = classes == 1 ? family_choices[0].word : fmt::format("{}:{}", word, classes);
    return classes == 1 ? nullptr : choice.make;
}

}  // namespace

// The order is that of the coordinates in checkpoints, and of the columns in logs.
Model::Model(ModelSpec wanted, Observation seen) : spec(std::move(wanted)), observation(std::move(seen)) {
    const auto add = [this](ComponentMaker* make) {
        if (make != nullptr) components.push_back(make(*this));
    };
    choose_process(*this);
    if (spec.branch_rates.empty()) spec.branch_rates = branch_choices[0].word;
    ComponentMaker* const branches = choose("--branch-rates", spec.branch_rates, branch_choices).make;
    varies_by_branch = branches != nullptr || !spec.clades.empty();
    if (duplication_is_loss && varies_by_branch && !spec.dated) {
        throw InputError(
            "--model hahn has one rate, which a branch's length already expresses; rates per branch or clade "
            "need --dated");
    }
    add(spec.dated ? dated_clock : nullptr);
    add(common_rates);
    classes_have_own_roots = lower_case(spec.root) != "stem";
    add(choose_families(*this));
    if (spec.root.empty())
        spec.root = has_transfer && !varies_by_branch && !has_latent_classes ? "equilibrium"
                    : has_two_states                                         ? "poisson"
                                                                             : "negative-binomial";
    add(choose("--root", spec.root, root_choices).make);
    add(branches);
    if (!spec.clades.empty()) add(clade_rates);
    if (has_duplication && (has_latent_classes || branches == branch_rates_by_family)) add(growth_limit);
    if (!spec.wgds.empty()) add(genome_duplications);
    if (spec.annotation_error) add(annotation_error);
}

}  // namespace genetide
