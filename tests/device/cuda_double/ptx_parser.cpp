#include "ptx.h"

#include <algorithm>
#include <sstream>
#include <stdexcept>

namespace cuda_double::ptx {
namespace {

std::vector<std::string> words_of(std::string line) {
    std::replace_if(
        line.begin(), line.end(), [](char c) { return std::string(",;{}[]()").find(c) != std::string::npos; }, ' ');
    std::istringstream in(line.substr(0, line.find("//")));
    std::vector<std::string> words;
    for (std::string word; in >> word;)
        words.push_back(word);
    return words;
}

class KernelParser {
  public:
    explicit KernelParser(const std::string &name) { numbers_[name + "_param_0"] = PARAMETERS; }

    void add(const std::vector<std::string> &words) {
        if (words[0] == ".param")
            kernel_.parameter_bytes = std::stoul(words.back());
        else if (words[0] == ".shared")
            add_shared(words[words.size() - 2], std::stoul(words.back()));
        else if (words[0].back() == ':')
            kernel_.registers[number_of(words[0].substr(0, words[0].size() - 1))] = kernel_.code.size();
        else if (words[0] != ".reg" && words[0] != ".pragma")
            add_instruction(words);
    }

    const Kernel &kernel() const { return kernel_; }

  private:
    static uint64_t constant_of(const std::string &word) {
        if (word.starts_with("%") && word.find('.') == std::string::npos)
            return UINT64_MAX; /* a NaN, and no address, until it is written */
        if (word.starts_with("$"))
            return 0;
        return word.starts_with("0f") ? std::stoul(word.substr(2), nullptr, 16) : std::stoull(word, nullptr, 0);
    }

    void add_shared(const std::string &name, size_t bytes) {
        numbers_[name] = number_of(std::to_string(kernel_.shared_bytes));
        kernel_.shared_bytes += bytes;
    }

    int number_of(const std::string &word) {
        const auto [place, is_new] = numbers_.insert({word, kernel_.registers.size()});
        if (is_new)
            kernel_.registers.push_back(constant_of(word));
        return place->second;
    }

    void add_instruction(const std::vector<std::string> &words) {
        const bool guarded = words[0][0] == '@', negated = words[0].starts_with("@!");
        Instruction instruction = decode(words[guarded]);
        instruction.guard = guarded ? number_of(words[0].substr(negated ? 2 : 1)) : ALWAYS;
        instruction.guard_value = !negated;
        for (size_t i = guarded + 1, count = 0; i < words.size() && count < std::size(instruction.operands); i++) {
            const size_t plus = words[i].find('+');
            if (plus != std::string::npos)
                instruction.offset = std::stol(words[i].substr(plus + 1));
            instruction.operands[count++] = number_of(words[i].substr(0, plus));
        }
        kernel_.code.push_back(instruction);
    }

    Kernel kernel_{0, 0, std::vector<uint64_t>(FIXED_REGISTERS, 1), {}};
    std::map<std::string, int> numbers_ = {
        {"%tid.x", THREAD_INDEX}, {"%ctaid.x", BLOCK_INDEX}, {"%ntid.x", BLOCK_SIZE}};
};

} // namespace

std::map<std::string, Kernel> parse(const std::string &text) {
    std::map<std::string, KernelParser> parsers;
    KernelParser *current = nullptr;
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line);) {
        const std::vector<std::string> words = words_of(line);
        if (words.size() == 3 && words[1] == ".entry")
            current = &parsers.try_emplace(words[2], words[2]).first->second;
        else if (current && !words.empty())
            current->add(words);
    }
    std::map<std::string, Kernel> kernels;
    for (const auto &[name, parser] : parsers)
        kernels[name] = parser.kernel();
    return kernels;
}

} // namespace cuda_double::ptx
