// A dated tree: lengths are times, and loss is a parameter. Without a clock, loss is 1 and is the unit of
// length.
#include "genetide/error.hpp"
#include "model/process/component.hpp"

namespace genetide {
namespace {

class DatedClock : public Component {
public:
    explicit DatedClock(Model& model) {
        model.dated = true;
        model.process_words += " on a dated tree";
        model.needs_fixed_tree = "--dated needs --tree, whose lengths are the times";
    }

    void add_variates(const PriorContext& context, std::vector<Variate>& variates) const override {
        const auto& [model, priors, tree, height] = context;
        if (!(height > 0)) throw InputError("--dated: all lengths of the tree are 0");
        const double unit = priors.loss_per_height ? 1 / height : 1;
        variates.push_back({priors.loss_per_height ? "lossPerHeight" : "loss", priors.loss,
                            0.5 / height / unit, model.table.find("loss"), unit});
    }
};

}  // namespace

std::shared_ptr<const Component> dated_clock(Model& model) { return std::make_shared<DatedClock>(model); }

}  // namespace genetide
