#include "model/prior/priors.hpp"

#include <algorithm>
#include <cmath>

#include "genetide/error.hpp"
#include "model/prior/forms.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace genetide {
namespace {

Distribution parsed(const std::string& name_and_parameters) {
    return parse_priors("gamma_shape = { distribution = " + name_and_parameters + " }", "p.toml")
        .named.at("gamma_shape");
}

/// The midpoint rule.
template <class Function>
double integral(const Function& function, double from, double to) {
    const int steps = 4000;
    const double width = (to - from) / steps;
    double sum = 0;
    for (int step = 0; step < steps; ++step) sum += function(from + (step + 0.5) * width);
    return sum * width;
}

/// The whole message of the InputError, or an empty one.
template <class Action>
std::string complaint(const Action& action) {
    try {
        action();
    } catch (const InputError& error) {
        return error.what();
    }
    return "";
}

struct KnownMean {
    std::string toml;
    double mean = 0;
};

std::vector<KnownMean> known_means() {
    return {{"'exponential', mean = 0.3", 0.3},
            {"'exponential', rate = 4", 0.25},
            {"'exponential', mean = 1, upper = 1", 1 - 1 / std::expm1(1.0)},
            {"'exponential', mean = 1, lower = 2", 3},
            {"'gamma', shape = 2, scale = 3", 6},
            {"'gamma', shape = 0.5, rate = 2", 0.25},
            {"'gamma', shape = 7, mean = 2", 2},
            {"'inverse_gamma', shape = 5, scale = 2", 0.5},
            {"'inverse_gamma', shape = 5, mean = 2", 2},
            {"'lognormal', median = 2, sdlog = 0.5", 2 * std::exp(0.125)},
            {"'Log-Normal', meanlog = -1, sdlog = 0.5", std::exp(-0.875)},
            {"'normal', mean = 10, sd = 1", 10},
            {"'normal', mean = -1, sd = 1", 0.525135},
            {"'half_normal', sd = 2", 1.595769},
            {"'half_cauchy', scale = 1, upper = 1", 0.441271},
            {"'beta', alpha = 2, beta = 6", 0.25},
            {"'uniform', lower = 1, upper = 4", 2.5},
            {"'log_uniform', lower = 1, upper = 10", 9 / std::log(10.0)}};
}

TEST_CASE("Density, slope, cdf and quantile of each distribution agree and give its known mean") {
    for (const KnownMean& known : known_means()) {
        INFO(known.toml);
        const Distribution prior = parsed(known.toml);
        const auto density = [&](double x) { return std::exp(prior.log_density(x)); };
        const double low = prior.quantile(0.2);
        const double high = prior.quantile(0.9);
        CHECK(integral(density, low, high) == Approx(0.7).epsilon(1e-4));
        CHECK(integral([&](double x) { return 1 - prior.cdf(x); }, 0, prior.quantile(1 - 1e-9)) ==
              Approx(known.mean).epsilon(1e-3));
        for (const double x : {low, high}) {
            const double rise = prior.log_density(x * (1 + 1e-6)) - prior.log_density(x * (1 - 1e-6));
            CHECK(prior.derivative(x) == Approx(rise / (2e-6 * x)).margin(1e-6));
        }
        for (const double x : {-1.0, prior.upper() * 1.01, std::nan("")}) CHECK(density(x) == 0);
        for (const double x : {0.0, 1e-300, 1e300}) CHECK_FALSE(std::isnan(prior.log_density(x)));
    }
}

TEST_CASE("Every distribution has a known mean to test") {
    const auto known = known_means();
    for (const FormKind& kind : form_kinds()) {
        INFO(kind.name);
        CHECK(std::any_of(known.begin(), known.end(),
                          [&](const KnownMean& k) { return k.toml.starts_with("'" + kind.name + "'"); }));
    }
}

TEST_CASE("Truncation normalises again, and refuses an interval without mass") {
    const Distribution whole = parsed("'half_normal', sd = 1");
    CHECK(whole.truncated(0, 1).log_density(0.5) == Approx(whole.log_density(0.5) - std::log(0.682689492)));
    CHECK_THROWS_AS(parsed("'uniform', lower = 2, upper = 3").truncated(0, 1), InputError);
    CHECK_THROWS_AS(Distribution::fixed_at(2).truncated(0, 1), InputError);
    CHECK(Distribution::fixed_at(0.5).truncated(0, 1).quantile(0.3) == 0.5);
}

TEST_CASE("A file overrides a preset key by key, and priors read back from their own text") {
    const Priors priors = parse_priors(R"(format_version = 1
preset = "eukaryotes"
duplication = 0.25
loss = { distribution = "fixed", value = 1e-7 }
root_mean = 1e20
gamma_shape = { distribution = "gamma", shape = 2, mean = 1, lower = 0.1, upper = 50 }
branch_lengths = { distribution = "compound_dirichlet", shape = 1, rate = 0.1, concentration = 2 })",
                                       "p.toml");
    CHECK(priors.duplication.distribution.is_fixed());
    CHECK(priors.duplication.distribution.lower() == 0.25);
    CHECK_FALSE(priors.duplication.per_loss);
    CHECK_FALSE(priors.loss_per_height);
    CHECK(priors.transfer.distribution.quantile(0.5) == Approx(0.003));
    CHECK(priors.branch_lengths.compound);
    CHECK(priors.branch_lengths.concentration == 2);
    CHECK(priors.branch_lengths.distribution.cdf(10) == Approx(1 - std::exp(-1.0)));
    const Priors again = parse_priors(to_toml(priors), "again");
    CHECK(to_toml(again) == to_toml(priors));
    CHECK(again.named.at("gamma_shape").log_density(2) == priors.named.at("gamma_shape").log_density(2));
}

TEST_CASE("The presets are built in and fix only the tilts of the default model") {
    REQUIRE(preset_names() == std::vector<std::string>{"auto", "default", "eukaryotes", "prokaryotes"});
    for (const std::string& name : preset_names()) {
        const Priors p = load_priors(name);
        for (const Distribution& prior :
             {p.duplication.distribution, p.transfer.distribution, p.branch_lengths.distribution, p.loss}) {
            CHECK_FALSE(prior.is_fixed());
        }
        for (const auto& [key, prior] : p.named)
            CHECK(prior.is_fixed() ==
                  (key.ends_with("_concentration") || (name == "auto" && key.ends_with("_tilt_spread"))));
    }
    CHECK(complaint([] { load_priors("/dev/null"); }).find("is empty") != std::string::npos);
    CHECK(complaint([] { load_priors("prokaryote"); }).find("mean 'prokaryotes'") != std::string::npos);
}

TEST_CASE("A fault in a priors file is named with its file, line and cause") {
    const std::vector<std::pair<std::string, std::string>> faults = {
        {"duplicaton = 0.5", "mean 'duplication'"},
        {"transfer = { distribution = 'exponental', mean = 1 }", "mean 'exponential'"},
        {"transfer = { distribution = 'exponential', maen = 1 }", "mean 'mean'"},
        {"transfer = { distributon = 'exponential', mean = 1 }", "mean 'distribution'"},
        {"transfer = { distribution = 'exponential', mean = 1, rate = 1 }", "not both"},
        {"transfer = { distribution = 'gamma', mean = 1 }", "needs `shape`"},
        {"transfer = { distribution = 'exponential', mean = -1 }", "above 0"},
        {"transfer = { distribution = 'exponential', mean = 1e-320 }", "too extreme"},
        {"transfer = { distribution = 'exponential', mean = nan }", "finite"},
        {"transfer = { distribution = 'uniform' }", "finite `upper`"},
        {"transfer = { distribution = 'beta', alpha = 1, beta = 1, lower = 2 }", "no mass"},
        {"transfer = { distribution = 'compound_dirichlet' }", "only `branch_lengths`"},
        {"transfer = '0.5'", "must be a number"},
        {"transfer = -1", "negative"},
        {"gamma_shape = 0", "above 0"},
        {"preset = 'eukaryote'", "mean 'eukaryotes'"},
        {"format_version = 2", "version 1 only"},
        {"transfer = {", "not valid TOML"}};
    for (const auto& fault : faults) {
        const std::string message = complaint([&] { parse_priors("# comment\n" + fault.first, "p.toml"); });
        INFO(fault.first << " gave: " << message);
        CHECK(message.starts_with("p.toml: line 2: "));
        CHECK(message.find(fault.second) != std::string::npos);
    }
}

TEST_CASE("A priors file reads however an editor saved it") {
    const test::Scratch scratch;
    const std::string text = "# comment\r\ntransfer = 0.5\r\n";
    std::string little_endian = "\xFF\xFE";
    std::string big_endian = "\xFE\xFF";
    for (const char c : text) {
        little_endian += {c, '\0'};
        big_endian += {'\0', c};
    }
    for (const std::string& bytes : {text, "\xEF\xBB\xBF" + text, std::string("# comment\rtransfer = 0.5\r"),
                                     little_endian, big_endian}) {
        CHECK(load_priors(scratch.write("p.toml", bytes)).transfer.distribution.upper() == 0.5);
    }
}

TEST_CASE("The priors of the five-genome reference read", "[shared]") {
    const Priors priors = load_priors(test::shared_file("reference/five-genomes/priors.toml").string());
    CHECK(priors.duplication.distribution.cdf(0.3) == Approx(0.3));
    CHECK(priors.transfer.distribution.derivative(1) == Approx(-2));
    CHECK(priors.branch_lengths.distribution.derivative(1) == Approx(-1 / 0.3));
    CHECK_FALSE(priors.branch_lengths.compound);
}

}  // namespace
}  // namespace genetide
