// The error of the annotation, as one more short branch below each genome: genes are split, missed and
// spurious as they are duplicated, lost and transferred above it. It is the same for slow and fast families,
// and on short and long branches, which is what tells it from evolution.
#include <algorithm>
#include <cctype>
#include <cmath>
#include <utility>

#include "genetide/error.hpp"
#include "model/process/component.hpp"

namespace genetide {
namespace {

class AnnotationError : public Component {
public:
    explicit AnnotationError(Model& model)
        : first_(static_cast<int>(model.table.globals.size())),
          is_by_genome_(!model.spec.error_genomes.empty()) {
        if (!model.dated) {
            throw InputError(
                "--annotation-error needs --tree with --dated: a genome's branch of unknown length would "
                "take up the error");
        }
        model.further_words +=
            is_by_genome_ ? ", with an error of annotation in each genome" : ", with an error of annotation";
        constexpr std::array names{"error.split", "error.missed", "error.spurious"};
        auto rates = rate_parameters(
            model, first_, "",
            {.name = "", .typical = 0.02, .prior = "annotation_error", .lacks_option = true}, false);
        for (std::size_t i = 0; i < rates.size(); ++i) {
            rates[i].name = names[i];
            rates[i].unit =
                std::exchange(rates[i].rate, nullptr) == &Rates::transfer ? "per family" : "per gene";
            model.table.add(std::move(rates[i]));
        }
        if (!is_by_genome_) return;
        const int spread = model.table.add(
            {.name = "errorSpread", .unit = "sd of the genomes' log factors", .prior = "error_spread"});
        for (std::string name : model.spec.error_genomes) {
            std::ranges::replace_if(
                name, [](unsigned char c) { return c < 0x80 && std::isalnum(c) == 0; }, '_');
            while (model.table.find(name + ".logError") != no_parameter) name += '_';
            model.table.add({.name = name + ".logError",
                             .unit = "log factor on the errors",
                             .typical = 0,
                             .spread = spread,
                             .transform = ModelParameter::Transform::identity,
                             .lacks_option = true});
        }
    }

    void fill(const State& state, Evolution& evolution) const override {
        for (int genome = 0; genome < state.tree.leaf_count; ++genome)
            evolution.errors.push_back(rates_at(state.globals, first_) *
                                       (is_by_genome_ ? std::exp(state.globals[factor_of(genome)]) : 1));
    }

    void pull_back(const State& /*state*/, const Evolution& /*evolution*/, Evolution& derivatives,
                   State& by) const override {
        for (int genome = 0; const Rates& derivative : derivatives.errors) {
            add_rates(by.globals, first_, derivative);
            if (is_by_genome_) by.globals[factor_of(genome++)] += derivative.sum();
        }
    }

private:
    [[nodiscard]] int factor_of(int genome) const {
        return first_ + static_cast<int>(rate_kinds.size()) + 1 + genome;
    }

    int first_;
    bool is_by_genome_;
};

}  // namespace

std::shared_ptr<const Component> annotation_error(Model& model) {
    return std::make_shared<AnnotationError>(model);
}

}  // namespace genetide
