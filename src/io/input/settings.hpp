// Parameters checked against the table of keys, one by one.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "darkdecay/parameters.hpp"
#include "io/input/key.hpp"

namespace darkdecay {

/// "file:line: key = value", to start a message.
std::string describe(const Parameters::Entry& entry);

/// Whether it is a sentence or a formula that has an '=' in it, as older files of CLASS leave uncommented.
bool is_prose(const Parameters::Entry& entry);

/// One key's value, parsed.
class Setting {
 public:
  /// Throws InputError if the value is not of the key's type.
  Setting(const KeyMatch& match, Parameters::Entry entry);

  const Key& key() const { return *key_; }
  const Parameters::Entry& entry() const { return entry_; }
  std::string described() const { return describe(entry_); }

  /// A flag is 0 or 1, and an option is its place among the key's options.
  const std::vector<double>& numbers() const { return numbers_; }
  double number() const { return numbers_.at(0); }
  bool includes(std::string_view option) const;
  bool is_default() const;

  /// Throws ComputationError outside a physical range, and InputError outside a limit.
  void check_range() const;

  void store(double& field) const { field = number(); }
  void store(std::vector<double>& field) const { field = numbers_; }
  void store(std::string& field) const { field = entry_.value; }
  template <class T>
  requires std::is_integral_v<T> || std::is_enum_v<T>
  void store(T& field) const { field = static_cast<T>(static_cast<int>(number())); }
  template <class T>
  void store(std::optional<T>& field) const {
    if (!numbers_.empty()) store(field.emplace());
  }

 private:
  const Key* key_;
  Parameters::Entry entry_;
  std::vector<double> numbers_;
};

/// The settings of a whole input: those given, and the defaults of the rest.
class Settings {
 public:
  /// Throws InputError for an unknown or refused key, a malformed value, or two keys for one quantity.
  explicit Settings(const Parameters& parameters);

  const std::vector<Setting>& given() const { return given_; }
  /// Of the keys that are not given, and whose quantity no other key sets.
  const std::vector<Setting>& defaults() const { return defaults_; }
  /// Foreign keys at harmless values.
  const std::vector<Parameters::Entry>& harmless() const { return harmless_; }
  /// Sentences that have an '=' in them.
  const std::vector<Parameters::Entry>& prose() const { return prose_; }
  /// HMcode's keys at values that it would refuse, in an input that does not run it.
  const std::vector<Parameters::Entry>& unread() const { return unread_; }

  /// Null unless the key is given.
  const Setting* find(std::string_view name) const;
  /// The given key that sets this quantity, or null.
  const Setting* setter_of(std::string_view quantity) const;
  /// The value given, or the default.
  double number(std::string_view name) const;

 private:
  void read(const Parameters::Entry& entry);
  void add(Setting setting);

  std::vector<Setting> given_, defaults_;
  std::vector<Parameters::Entry> harmless_, prose_, unread_;
};

}  // namespace darkdecay
