// Reads a table and a tree, evaluates the likelihood at given rates, samples the posterior, and simulates
// from it.
#include <genetide/genetide.hpp>
#include <iostream>

int main(int argc, char** argv) {
    if (argc != 4) {
        std::cerr << "usage: library_example COUNTS TREE OUT_DIR\n";
        return 2;
    }
    try {
        const genetide::Dataset data({.counts = argv[1], .tree = argv[2]});
        for (const std::string& note : data.notes()) std::cerr << note << '\n';

        const auto likelihood = genetide::log_likelihood(data, {.duplication = 0.4, .transfer = 0.1});
        std::cout << "Log-likelihood at duplication 0.4 and transfer 0.1: " << likelihood.total << '\n';

        const auto summary = genetide::sample_posterior(data, argv[3], {.seed = 1, .samples = 100});
        for (const auto& [name, parameter] : summary.parameters) {
            std::cout << name << ": " << parameter.mean << " (" << parameter.hpd95_low << " to "
                      << parameter.hpd95_high << ")\n";
        }
        std::cout << summary.tree << '\n' << (summary.converged ? "Converged.\n" : "Not converged yet.\n");

        const auto replicate = genetide::simulate_from(argv[3], {.families = 100, .seed = 1});
        const genetide::Dataset simulated({.table = replicate.table, .from = argv[3]});
        std::cout << "Log-likelihood of 100 simulated families: "
                  << genetide::log_likelihood_from(simulated).total << '\n';
        return 0;
    } catch (const genetide::InputError& error) {
        std::cerr << error.what() << '\n';
        return 2;
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
